package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// runEndsAfter is how long a run of wrong passwords lasts without another.
const runEndsAfter = `interval '1 hour'`

// LoginFailures is a run of wrong passwords for one name.
type LoginFailures struct {
	Count     int
	SinceLast time.Duration
}

// LoginFailures reads the current run for a name.
func (q Queries) LoginFailures(ctx context.Context, username string) (LoginFailures, error) {
	run, err := one[LoginFailures](ctx, q, "Failures", `
		SELECT failures, clock_timestamp() - failed_at FROM login_failures
		WHERE username = lower($1) AND failed_at > now() - `+runEndsAfter, username)
	if fault.Is(err, fault.NotFound) {
		return LoginFailures{}, nil
	}
	return run, err
}

// LockLogins makes transactions about logins under one name take turns.
func (t *Tx) LockLogins(ctx context.Context, username string) error {
	return t.exec(ctx, `SELECT pg_advisory_xact_lock(hashtext('cubby login'), hashtext(lower($1)))`, username)
}

// SetLoginFailures records that the run for a name has just reached count.
func (q Queries) SetLoginFailures(ctx context.Context, username string, count int) error {
	return q.exec(ctx, `
		INSERT INTO login_failures (username, failures, failed_at) VALUES (lower($1), $2, clock_timestamp())
		ON CONFLICT (username) DO UPDATE SET failures = excluded.failures, failed_at = excluded.failed_at`, username, count)
}

// ClearLoginFailures ends the run for a name.
func (q Queries) ClearLoginFailures(ctx context.Context, username string) error {
	return q.exec(ctx, `DELETE FROM login_failures WHERE username = lower($1)`, username)
}

// PruneLoginFailures removes runs that have ended.
func (q Queries) PruneLoginFailures(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM login_failures WHERE failed_at < now() - `+runEndsAfter)
}
