package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

const pruneBatch = 10_000

// PruneLog removes the log that is older than before. It also removes the grants that ended before
// then and at least 30 days ago, once they have no connections and no login on an engine.
func (q Queries) PruneLog(ctx context.Context, before time.Time) error {
	firstKept := id.FirstAt(before)
	if err := q.pruneQueries(ctx, firstKept); err != nil {
		return err
	}
	return q.exec(ctx, `
		WITH old_connections AS (DELETE FROM connections WHERE id < $2 AND disconnected_at < $1),
			old_usage AS (DELETE FROM log_usage WHERE hour < $1)
		DELETE FROM grants g
		WHERE least(revoked_at, expires_at) < least($1, now() - interval '30 days')
			AND NOT `+grantHasUpstream+`
			AND NOT EXISTS (SELECT FROM connections WHERE grant_id = g.id)`, before, firstKept)
}

// pruneQueries works in batches, so that no one statement runs for long.
func (q Queries) pruneQueries(ctx context.Context, firstKept id.ID) error {
	for {
		tag, err := q.db.Exec(ctx, `
			DELETE FROM queries WHERE id = ANY (ARRAY(SELECT id FROM queries WHERE id < $1 ORDER BY id LIMIT $2))`,
			firstKept, pruneBatch)
		if err != nil {
			return err
		}
		if tag.RowsAffected() < pruneBatch {
			return nil
		}
	}
}
