package postgres

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	maxAttempts  = 12
	retryStep    = 10 * time.Millisecond
	pollInterval = 5 * time.Millisecond
)

// change runs do, which must be idempotent, until it gets past whatever else is changing the
// same catalog rows. If a lock holds it up, it ends the open transactions of user.
func (e *Engine) change(ctx context.Context, user string, do func(*pgx.Conn) error) error {
	return e.asAdmin(ctx, func(conn *pgx.Conn) error {
		for attempt := 1; ; attempt++ {
			err := do(conn)
			if attempt == maxAttempts {
				return err
			}
			switch {
			case hasCode(err, lockNotAvailable):
				// A tenant's uncommitted ALTER ROLE would otherwise hold off a rotate for ever.
				if err := terminate(ctx, conn, sessionsInTransaction, user); err != nil {
					return err
				}
			case lostRace(err):
				if err := pause(ctx, rand.N(time.Duration(attempt)*retryStep)); err != nil {
					return err
				}
			default:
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
