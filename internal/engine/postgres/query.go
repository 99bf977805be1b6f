package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/cubbydb/cubby/internal/engine"
)

// noTransaction is the status that the server reports outside a transaction.
const noTransaction = 'I'

var numericTypes = []uint32{
	pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID,
}

func (s session) Browse(ctx context.Context, table engine.Table, window engine.Window) (engine.Result, error) {
	text := "SELECT * FROM " + qualified(table) + window.SQL(identifier)
	return s.Query(ctx, engine.Query{Text: text, MaxRows: window.Limit})
}

func (s session) Query(ctx context.Context, q engine.Query) (engine.Result, error) {
	conn := s.conn.PgConn()
	conn.Frontend().SetMaxBodyLen(engine.MaxResultBytes)
	run := s.read
	if q.Writes {
		run = s.change
	}
	result, err := run(ctx, q)
	if _, tooLarge := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); tooLarge {
		return result, &engine.Refusal{Message: "A row is too large to show here."}
	}
	if err != nil {
		return result, refusal(err)
	}
	if q.Writes && conn.TxStatus() != noTransaction {
		return result, &engine.Refusal{Message: "The transaction was not committed, so it has been rolled back."}
	}
	return result, nil
}

// change runs any number of statements, with all the login's rights.
func (s session) change(ctx context.Context, q engine.Query) (engine.Result, error) {
	return lastResult(s.conn.PgConn().Exec(ctx, q.Text), q)
}

// lastResult reads the answers to a query's statements, and keeps the last.
func lastResult(results *pgconn.MultiResultReader, q engine.Query) (engine.Result, error) {
	var result engine.Result
	for results.NextResult() {
		rows := results.ResultReader()
		result = engine.Result{Columns: columnsOf(rows)}
		for rows.NextRow() {
			added := result.Add(cellsOf(rows), q.MaxRows)
			// A read stops once the result is full, but a change must run to its end.
			if !added && !q.Writes {
				return result, nil
			}
		}
		tag, _ := rows.Close() // Closing the results reports the same error.
		result.Summary = tag.String()
	}
	return result, results.Close()
}

func columnsOf(rows *pgconn.ResultReader) []engine.Column {
	var columns []engine.Column
	for _, field := range rows.FieldDescriptions() {
		columns = append(columns, engine.Column{Name: field.Name, Numeric: slices.Contains(numericTypes, field.DataTypeOID)})
	}
	return columns
}

func cellsOf(rows *pgconn.ResultReader) []*string {
	cells := make([]*string, len(rows.Values()))
	for i, value := range rows.Values() {
		if value != nil {
			cells[i] = new(string(value))
		}
	}
	return cells
}
