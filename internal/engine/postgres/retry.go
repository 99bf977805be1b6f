package postgres

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	maxAttempts  = 12
	retryStep    = 10 * time.Millisecond
	pollInterval = 5 * time.Millisecond
)

// change runs do, which must be idempotent, until it gets past whatever else is changing the
// same catalog rows.
func (e *Engine) change(ctx context.Context, t engine.Tenant, do func(*pgx.Conn) error) error {
	return e.asAdmin(ctx, func(conn *pgx.Conn) error {
		for attempt := 1; ; attempt++ {
			err := do(conn)
			switch {
			case attempt == maxAttempts:
				return err
			case hasCode(err, lockNotAvailable):
				// A tenant's uncommitted ALTER ROLE would otherwise hold off a rotate for ever.
				err = terminate(ctx, conn, sessionsInTransaction, t.User)
			case lostRace(err):
				err = pause(ctx, rand.N(time.Duration(attempt)*retryStep))
			default:
				return err
			}
			if err != nil {
				return err
			}
		}
	})
}

// lostRace reports whether another session made, changed or removed the same object first.
// "Tuple concurrently updated" has no code of its own, and its text may be translated.
func lostRace(err error) bool {
	return hasCode(err, internalError, deadlock, uniqueViolation, duplicateObject, duplicateDatabase,
		undefinedObject, undefinedDatabase)
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
