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
// same catalog rows. The change is made for user, who decides whose sessions may be ended for it.
func (e *Engine) change(ctx context.Context, user string, do func(*pgx.Conn) error) error {
	return e.asAdmin(ctx, func(conn *pgx.Conn) error {
		for attempt := 1; ; attempt++ {
			err := e.pastBlockers(ctx, conn, user, do)
			again := lostRace(err) || hasCode(err, lockNotAvailable)
			if !again || attempt == maxAttempts {
				return err
			}
			if err := pause(ctx, rand.N(time.Duration(attempt)*retryStep)); err != nil {
				return err
			}
		}
	})
}

// changeInside is for the part of a change that must be made inside a database.
func (e *Engine) changeInside(ctx context.Context, database, user string, do func(*pgx.Conn) error) error {
	return e.inDatabase(ctx, database, func(inside *pgx.Conn) error { return e.pastBlockers(ctx, inside, user, do) })
}

// lostRace reports whether another session made, changed or removed the same object first.
// "Tuple concurrently updated" has no code of its own, and its text may be translated.
func lostRace(err error) bool {
	return hasCode(err, internalError, deadlock, uniqueViolation, duplicateObject, duplicateDatabase,
		undefinedObject, undefinedDatabase, undefinedSchema, undefinedTable, dependentObjects)
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
