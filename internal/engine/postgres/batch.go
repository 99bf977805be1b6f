package postgres

import (
	"context"
	"errors"
	"strconv"

	"github.com/jackc/pgx/v5"
)

// A transaction holds a lock for each object that it changes, and about ten for a table with its indexes and types.
// The whole server has room for only some thousands, and while that is full every tenant's statements fail.
const (
	tablesPerBatch       = 50
	largeObjectsPerBatch = 250
)

// outOfLocks is the SQLSTATE of "out of shared memory".
const outOfLocks = "53200"

// execInBatches runs the statements that a query writes, so many to a transaction. What it has
// done stays done if it fails, so a call that runs out of time leaves less for the next.
func execInBatches(ctx context.Context, conn *pgx.Conn, size int, query string, args ...any) error {
	if _, err := conn.Exec(ctx, "DECLARE statements CURSOR WITH HOLD FOR "+query, args...); err != nil {
		return err
	}
	err := execFetched(ctx, conn, size)
	return errors.Join(err, execAll(ctx, conn, "CLOSE statements"))
}

func execFetched(ctx context.Context, conn *pgx.Conn, size int) error {
	for {
		statements, err := queryColumn[string](ctx, conn, "FETCH "+strconv.Itoa(size)+" FROM statements")
		if err != nil {
			return err
		}
		if err := execAll(ctx, conn, statements...); err != nil {
			return err
		}
		if len(statements) < size {
			return nil
		}
	}
}
