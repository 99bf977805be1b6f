package postgres

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	readOnlyTransaction = "25006"
	readOnlySetting     = "transaction_read_only"
	// firstVersionWithoutReset is the first that refuses to reset readOnlySetting inside a transaction.
	firstVersionWithoutReset = 16
)

var errWouldWrite = &engine.Refusal{
	Message: "This statement can make changes, which a read-only transaction does not allow.",
	Code:    readOnlyTransaction,
}

// read runs one statement in a read-only transaction that is never committed.
func (s session) read(ctx context.Context, q engine.Query) (engine.Result, error) {
	statements, _ := sqltext.Split(q.Text, sqltext.Postgres) // The server explains text that cannot be read.
	if len(statements) > 1 {
		return engine.Result{}, engine.ErrOneStatement
	}
	if majorVersion(s.conn) < firstVersionWithoutReset && mayLiftReadOnly(q.Text) {
		return engine.Result{}, errWouldWrite
	}
	// The transaction's first query keeps it from being made writable.
	if err := execAll(ctx, s.conn, "BEGIN READ ONLY", "SELECT"); err != nil {
		return engine.Result{}, err
	}
	// In the extended protocol the server itself refuses a second statement, which could follow a COMMIT.
	var batch pgconn.Batch
	batch.ExecParams(q.Text, nil, nil, nil, nil)
	result, err := lastResult(s.conn.PgConn().ExecBatch(ctx, &batch), q)
	if err != nil || result.More {
		return result, err
	}
	return result, s.checkNothingWritten(ctx)
}

// checkNothingWritten refuses what a read-only transaction lets through, such as lo_unlink and
// EXPLAIN ANALYZE CREATE TABLE. That is rolled back either way, but must not seem to have worked.
func (s session) checkNothingWritten(ctx context.Context) error {
	hasID, err := queryColumn[bool](ctx, s.conn, `SELECT pg_catalog.pg_current_xact_id_if_assigned() IS NOT NULL`)
	if err != nil || !hasID[0] {
		return err
	}
	wrote, err := queryColumn[bool](ctx, s.conn, `
		SELECT EXISTS (SELECT FROM pg_catalog.pg_stat_xact_all_tables WHERE n_tup_ins + n_tup_upd + n_tup_del > 0)`)
	if err != nil {
		return err
	}
	if wrote[0] {
		return errWouldWrite
	}
	return nil
}

// mayLiftReadOnly reports whether text could reset readOnlySetting and then go on. The rollback would
// undo all that it did next, but for changes to sequences.
func mayLiftReadOnly(text string) bool {
	statements, err := sqltext.Split(text, sqltext.Postgres)
	if errors.Is(err, sqltext.ErrEscapedName) {
		return true
	}
	return slices.ContainsFunc(statements, func(s sqltext.Statement) bool {
		if s.At(0).Is("do") {
			return blockMayLiftReadOnly(s)
		}
		return !setsOnlyOtherSettings(s)
	})
}

// blockMayLiftReadOnly allows a DO block that runs no SQL from a string, and sets only other settings.
func blockMayLiftReadOnly(block sqltext.Statement) bool {
	for _, token := range block.Tokens {
		if token.Kind != sqltext.String {
			continue
		}
		// Only between dollar signs does the server take the code exactly as it is written.
		if !strings.HasPrefix(block.Source(token, token), "$") && strings.ContainsAny(token.Value, `\'`) {
			return true
		}
		code, err := sqltext.Split(token.Value, sqltext.Postgres)
		if err != nil || strings.Contains(strings.ToLower(token.Value), readOnlySetting) {
			return true
		}
		for _, s := range code {
			if s.Has("execute") || s.Has("do") || !setsOnlyOtherSettings(s) {
				return true
			}
		}
	}
	return false
}

// setsOnlyOtherSettings reports whether each call of set_config plainly names a setting other than readOnlySetting.
func setsOnlyOtherSettings(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		if token.Value != "set_config" || !s.At(i+1).Is("(") {
			continue
		}
		name := s.At(i + 2)
		isPlain := name.Kind == sqltext.String && s.At(i+3).Is(",") && !strings.ContainsAny(name.Value, `\'`)
		if !isPlain || strings.EqualFold(name.Value, readOnlySetting) {
			return false
		}
	}
	return true
}
