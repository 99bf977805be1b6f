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
	_, err := q.touch(ctx, sql, args...)
	return err
}

// touch runs a statement, and gives the number of rows that it changed.
func (q Queries) touch(ctx context.Context, sql string, args ...any) (int64, error) {
	var tag pgconn.CommandTag
	err := q.run(ctx, sql, func(db querier) (err error) {
		tag, err = db.Exec(ctx, sql, args...)
		return err
	})
	return tag.RowsAffected(), err
}

// change runs a statement that must touch a row. noun names what is missing if it touches none.
func (q Queries) change(ctx context.Context, noun, sql string, args ...any) error {
	touched, err := q.touch(ctx, sql, args...)
	if err != nil {
		return err
	}
	if touched == 0 {
		return fault.Missing(noun)
	}
	return nil
}

// one reads a row into a struct whose fields are in the columns' order.
func one[T any](ctx context.Context, q Queries, noun, sql string, args ...any) (T, error) {
	var row T
	err := q.run(ctx, sql, func(db querier) (err error) {
		rows, _ := db.Query(ctx, sql, args...) // pgx reports the error through rows.
		row, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[T])
		return err
	})
	return row, orMissing(err, noun)
}

// many is one for any number of rows.
func many[T any](ctx context.Context, q Queries, sql string, args ...any) ([]T, error) {
	return collect(ctx, q, pgx.RowToStructByPos[T], sql, args...)
}

// value reads the only column of one row.
func value[T any](ctx context.Context, q Queries, sql string, args ...any) (T, error) {
	var v T
	err := q.run(ctx, sql, func(db querier) error { return db.QueryRow(ctx, sql, args...).Scan(&v) })
	return v, err
}

// values reads the only column of every row.
func values[T any](ctx context.Context, q Queries, sql string, args ...any) ([]T, error) {
	return collect(ctx, q, pgx.RowTo[T], sql, args...)
}

func collect[T any](ctx context.Context, q Queries, read pgx.RowToFunc[T], sql string, args ...any) ([]T, error) {
	var all []T
	err := q.run(ctx, sql, func(db querier) (err error) {
		rows, _ := db.Query(ctx, sql, args...)
		all, err = pgx.CollectRows(rows, read)
		return err
	})
	return all, err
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
