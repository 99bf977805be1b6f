package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

type querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// Queries are the store's statements, on the pool or in a transaction. One that looks for a
// single row and finds none fails with fault.NotFound.
type Queries struct{ db querier }

// Page is a window on a list.
type Page struct{ Limit, Offset int }

func (q Queries) exec(ctx context.Context, sql string, args ...any) error {
	_, err := q.db.Exec(ctx, sql, args...)
	return err
}

// change runs a statement that must touch a row. noun names what is missing if it touches none.
func (q Queries) change(ctx context.Context, noun, sql string, args ...any) error {
	tag, err := q.db.Exec(ctx, sql, args...)
	if err != nil {
		return err
	}
	if tag.RowsAffected() == 0 {
		return fault.Missing(noun)
	}
	return nil
}

// one reads a row into a struct whose fields are in the columns' order.
func one[T any](ctx context.Context, q Queries, noun, sql string, args ...any) (T, error) {
	rows, _ := q.db.Query(ctx, sql, args...) // pgx reports the error through rows.
	row, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[T])
	return row, orMissing(err, noun)
}

// many is one for any number of rows.
func many[T any](ctx context.Context, q Queries, sql string, args ...any) ([]T, error) {
	rows, _ := q.db.Query(ctx, sql, args...)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[T])
}

// value reads the only column of one row.
func value[T any](ctx context.Context, q Queries, sql string, args ...any) (T, error) {
	var v T
	err := q.db.QueryRow(ctx, sql, args...).Scan(&v)
	return v, err
}

// values reads the only column of every row.
func values[T any](ctx context.Context, q Queries, sql string, args ...any) ([]T, error) {
	rows, _ := q.db.Query(ctx, sql, args...)
	return pgx.CollectRows(rows, pgx.RowTo[T])
}

func orMissing(err error, noun string) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return fault.Missing(noun)
	}
	return err
}

// violates reports whether err is a breach of the named constraint or unique index.
func violates(err error, constraint string) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.ConstraintName == constraint
}

// first gives the row of a list that was filtered by the id wanted. A zero id filters nothing out,
// so it must count as not found.
func first[T any](rows []T, wanted id.ID, noun string) (T, error) {
	if len(rows) == 0 || wanted.IsZero() {
		var none T
		return none, fault.Missing(noun)
	}
	return rows[0], nil
}
