package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/id"
)

// LeaseQueries takes at least wanted of a grant's remaining queries, or none if there are not that
// many. So that the store is not written for each query, it also takes a hundredth of the rest, up to 500.
func (q Queries) LeaseQueries(ctx context.Context, grant id.ID, wanted int64) (int64, error) {
	return value[int64](ctx, q, `
		WITH lease AS (
			SELECT id, $2::bigint + least((max_queries - queries_leased - $2) / 100, 500) AS size FROM grants
			WHERE id = $1 AND max_queries - queries_leased >= $2 FOR NO KEY UPDATE
		), taken AS (
			UPDATE grants g SET queries_leased = queries_leased + size FROM lease WHERE g.id = lease.id
		)
		SELECT coalesce(sum(size), 0)::bigint FROM lease`, grant, wanted)
}

// SettleUsage adds bytes that were sent under a grant, and hands back leased queries.
func (q Queries) SettleUsage(ctx context.Context, grant id.ID, bytes, unusedQueries int64) error {
	return q.exec(ctx, `
		UPDATE grants SET bytes_transferred = bytes_transferred + $2, queries_leased = queries_leased - $3
		WHERE id = $1`, grant, bytes, unusedQueries)
}

// LogBytes adds up the query log that counts against an owner's budget.
func (q Queries) LogBytes(ctx context.Context, owner id.ID) (int64, error) {
	return value[int64](ctx, q, `SELECT coalesce(sum(bytes), 0)::bigint FROM log_usage WHERE owner_id = $1`, owner)
}
