package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

var numericTypes = []uint32{pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID}

func (s session) Browse(ctx context.Context, table engine.Table, window engine.Window) (engine.Result, error) {
	return s.Query(ctx, engine.Query{Text: "SELECT * FROM " + qualified(table) + window.SQL(identifier), MaxRows: window.Limit})
}

func (s session) Query(ctx context.Context, q engine.Query) (result engine.Result, err error) {
	conn := s.conn.PgConn()
	conn.Frontend().SetMaxBodyLen(engine.MaxResultBytes)
	if !q.Writes {
		if statements, _ := sqltext.Split(q.Text, sqltext.Postgres); len(statements) > 1 {
			return result, engine.ErrOneStatement
		}
		// The transaction is never committed, and its first query keeps it from being made writable.
		if err := execAll(ctx, s.conn, "BEGIN READ ONLY", "SELECT"); err != nil {
			return result, refusal(err)
		}
	}
	results := conn.Exec(ctx, q.Text)
	for results.NextResult() {
		rows := results.ResultReader()
		result = engine.Result{}
		for _, field := range rows.FieldDescriptions() {
			result.Columns = append(result.Columns, engine.Column{Name: field.Name, Numeric: slices.Contains(numericTypes, field.DataTypeOID)})
		}
		for rows.NextRow() {
			row := make([]*string, len(rows.Values()))
			for i, value := range rows.Values() {
				if value != nil {
					row[i] = new(string(value))
				}
			}
			// A change must run to its end.
			if !result.Add(row, q.MaxRows) && !q.Writes {
				return result, nil
			}
		}
		tag, _ := rows.Close() // The results report its error.
		result.Summary = tag.String()
	}
	if err = results.Close(); err == nil && q.Writes && conn.TxStatus() != 'I' {
		err = &engine.Refusal{Message: "The transaction was not committed, so it has been rolled back."}
	}
	if _, large := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); large {
		return result, &engine.Refusal{Message: "A row is too large to show here."}
	}
	return result, refusal(err)
}
