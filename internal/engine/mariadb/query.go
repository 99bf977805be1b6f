package mariadb

import (
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"regexp"
	"time"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

var (
	numericTypes = regexp.MustCompile(`INT$|DECIMAL|FLOAT|DOUBLE`)
	binaryTypes  = regexp.MustCompile(`BLOB|BINARY|^BIT$|GEOMETRY`)
)

func (s *session) Browse(ctx context.Context, table engine.Table, window engine.Window) (engine.Result, error) {
	text := "SELECT * FROM " + identifier(table.Name) + window.SQL(identifier)
	return s.Query(ctx, engine.Query{Text: text, MaxRows: window.Limit})
}

func (s *session) Query(ctx context.Context, q engine.Query) (engine.Result, error) {
	if err := s.restrict(ctx, q); err != nil {
		return engine.Result{}, err
	}
	result, err := s.lastResult(ctx, q)
	if !q.Writes && hasNumber(err, insideXA) {
		return result, errWouldWrite
	}
	if err != nil {
		return result, refusal(err)
	}
	if !q.Writes {
		return result, nil
	}
	var affected int64
	var inTransaction bool
	err = s.conn.QueryRowContext(ctx, "SELECT ROW_COUNT(), @@in_transaction").Scan(&affected, &inTransaction)
	if err != nil {
		return result, refusal(err)
	}
	if inTransaction {
		return result, &engine.Refusal{Message: "The transaction was not committed, so it has been rolled back."}
	}
	result.Summary = fmt.Sprintf("%d rows affected", max(affected, 0))
	return result, nil
}

// restrict holds the session to the query's deadline and, unless it may write, to reading.
func (s *session) restrict(ctx context.Context, q engine.Query) error {
	// The server does not notice a client that has given up, so it gets a limit of its own, a second later.
	deadline, _ := ctx.Deadline()
	timeLimit := fmt.Sprintf("SET max_statement_time = %.0f", max(time.Until(deadline).Seconds(), 1)+1)
	if q.Writes {
		return s.exec(ctx, timeLimit)
	}
	statements, _ := sqltext.Split(q.Text, sqltext.MariaDBDump()) // The server explains text that cannot be read.
	if len(statements) > 1 {
		return engine.ErrOneStatement
	}
	const readOnly = "%s, sql_select_limit = %d; SET SESSION TRANSACTION READ ONLY"
	if err := s.exec(ctx, fmt.Sprintf(readOnly, timeLimit, q.MaxRows+1)); err != nil {
		return err
	}
	return s.beginReadOnly(ctx, q.Text)
}

// lastResult runs a query's statements, and keeps the answer to the last.
func (s *session) lastResult(ctx context.Context, q engine.Query) (engine.Result, error) {
	rows, err := s.conn.QueryContext(ctx, q.Text)
	if err != nil {
		return engine.Result{}, err
	}
	defer rows.Close()
	var result engine.Result
	for more := true; more; more = rows.NextResultSet() {
		result, err = readRows(rows, q.MaxRows)
		if err != nil {
			return result, err
		}
	}
	if err := rows.Err(); err != nil {
		return result, err
	}
	return result, rows.Close()
}

func readRows(rows *sql.Rows, limit int) (engine.Result, error) {
	var result engine.Result
	types, err := rows.ColumnTypes()
	if err != nil {
		return result, err
	}
	for _, column := range types {
		numeric := numericTypes.MatchString(column.DatabaseTypeName())
		result.Columns = append(result.Columns, engine.Column{Name: column.Name(), Numeric: numeric})
	}
	values, fields := rawFields(len(types))
	for !result.More && rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return result, err
		}
		row := make([]*string, len(values))
		for i, value := range values {
			row[i] = cell(value, types[i])
		}
		result.Add(row, limit)
	}
	return result, nil
}

func cell(value sql.RawBytes, column *sql.ColumnType) *string {
	switch {
	case value == nil:
		return nil
	case binaryTypes.MatchString(column.DatabaseTypeName()):
		return new("0x" + hex.EncodeToString(value))
	}
	return new(string(value))
}
