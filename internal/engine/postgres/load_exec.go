package postgres

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	savepoint       = "SAVEPOINT cubby_load"
	undoToSavepoint = "ROLLBACK TO cubby_load"
	endSavepoint    = "RELEASE cubby_load"
)

// within keeps the time on this side, where no script can lift the limit. Passing it closes the connection.
func (l *loader) within(ctx context.Context, limit time.Duration, do func(context.Context) error) error {
	if limit == 0 {
		return do(ctx)
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := do(limited)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return engine.TooSlow(l.script.Line, limit)
	}
	return err
}

// exec runs statements in one round trip, and drops their rows.
func (l *loader) exec(ctx context.Context, statements ...string) error {
	return l.within(ctx, l.source.StatementLimit, func(ctx context.Context) error { return l.send(ctx, statements) })
}

// send uses the extended protocol, which takes one statement at a time, so that none can hide behind another.
func (l *loader) send(ctx context.Context, statements []string) error {
	var batch pgconn.Batch
	for _, statement := range statements {
		batch.ExecParams(statement, nil, nil, nil, nil)
	}
	return l.conn.PgConn().ExecBatch(ctx, &batch).Close()
}

// attempt runs statements, and undoes them if the server refuses one. The transaction goes on.
func (l *loader) attempt(ctx context.Context, statements ...string) (*pgconn.PgError, error) {
	return l.survive(ctx, l.exec(ctx, inSavepoint(statements...)...))
}

func inSavepoint(statements ...string) []string {
	return slices.Concat([]string{savepoint}, statements, []string{endSavepoint})
}

// survive goes back to the savepoint if err is a refusal that has not ended the session.
func (l *loader) survive(ctx context.Context, err error) (*pgconn.PgError, error) {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || l.conn.IsClosed() {
		return nil, err
	}
	if err := l.exec(ctx, undoToSavepoint, endSavepoint); err != nil {
		return nil, err
	}
	return refused, nil
}

// ask runs a query of Cubby's own, out of reach of the script's search path, and gives its rows as text.
func (l *loader) ask(ctx context.Context, query string, args ...string) ([][]string, error) {
	var values [][]byte
	for _, arg := range args {
		values = append(values, []byte(arg))
	}
	var batch pgconn.Batch
	batch.ExecParams(savepoint, nil, nil, nil, nil)
	batch.ExecParams("SET LOCAL search_path = pg_catalog, pg_temp", nil, nil, nil, nil)
	batch.ExecParams(query, values, nil, nil, nil)
	batch.ExecParams(undoToSavepoint, nil, nil, nil, nil)
	batch.ExecParams(endSavepoint, nil, nil, nil, nil)

	var results []*pgconn.Result
	err := l.within(ctx, l.source.StatementLimit, func(ctx context.Context) (err error) {
		results, err = l.conn.PgConn().ExecBatch(ctx, &batch).ReadAll()
		return err
	})
	var rows [][]string
	for _, result := range results {
		for _, row := range result.Rows {
			rows = append(rows, asText(row))
		}
	}
	return rows, err
}

// isTooLong is true for a row of ask's that boundedAnswers has emptied.
func isTooLong(row []string) bool { return len(row) == 0 }
