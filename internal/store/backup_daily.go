package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// DailyLimits says which daily backups may be queued.
type DailyLimits struct {
	// Kind is that of the operations that make them.
	Kind string
	// DueBefore is how old a database's latest one must be.
	DueBefore time.Time
	// Active bounds those that are running or ready to run. PerServer also counts the postponed
	// ones, so that a server that is down does not pile them up.
	Active, PerServer int
}

// ClaimDueBackups picks databases whose daily backup is due, or is to be tried again. It picks none
// that has one unfinished, and leaves each account with at most one that is active.
func (t *Tx) ClaimDueBackups(ctx context.Context, limits DailyLimits) ([]id.ID, error) {
	return values[id.ID](ctx, t.Queries, `
		WITH unfinished AS (
			SELECT o.database_id, o.account_id, d.server_id, o.waiting_for = '' AS active
			FROM operations o JOIN databases d ON d.id = o.database_id WHERE `+operationIsUnfinished+` AND o.kind = $1
		), due AS (
			SELECT DISTINCT ON (account_id) id, backed_up_at FROM databases d
			WHERE (backed_up_at < $2 OR retry_daily_at < now()) AND expires_at IS NULL AND `+unheld+` AND `+visible+`
				AND id NOT IN (SELECT database_id FROM unfinished)
				AND account_id NOT IN (SELECT account_id FROM unfinished WHERE active)
				AND server_id NOT IN (SELECT server_id FROM unfinished GROUP BY server_id HAVING count(*) >= $4)
			ORDER BY account_id, backed_up_at
		)
		UPDATE databases SET backed_up_at = now(), retry_daily_at = NULL WHERE id IN (
			SELECT d.id FROM databases d JOIN due USING (id, backed_up_at)
			ORDER BY backed_up_at FOR NO KEY UPDATE OF d SKIP LOCKED
			LIMIT greatest($3 - (SELECT count(*) FROM unfinished WHERE active), 0)
		) RETURNING id`, limits.Kind, limits.DueBefore, limits.Active, limits.PerServer)
}

// CountFailedDaily records that a database's daily backup failed, and gives how many have in a row.
func (t *Tx) CountFailedDaily(ctx context.Context, database id.ID) (int, error) {
	failures, err := values[int](ctx, t.Queries, `
		UPDATE databases SET failed_dailies = failed_dailies + 1 WHERE id = $1 RETURNING failed_dailies`, database)
	if err != nil {
		return 0, err
	}
	return first(failures, database, "Database")
}

// RetryDaily makes a database's next daily backup due early.
func (t *Tx) RetryDaily(ctx context.Context, database id.ID, after time.Duration) error {
	return t.exec(ctx, `UPDATE databases SET retry_daily_at = now() + $2 WHERE id = $1`, database, after)
}

// ForgetFailedDailies records that a database's daily backup succeeded.
func (t *Tx) ForgetFailedDailies(ctx context.Context, database id.ID) error {
	return t.exec(ctx, `UPDATE databases SET failed_dailies = 0 WHERE id = $1 AND failed_dailies > 0`, database)
}
