package mariadb

import (
	"cmp"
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
	return s.Query(ctx, engine.Query{Text: "SELECT * FROM " + identifier(table.Name) + window.SQL(identifier), MaxRows: window.Limit})
}

func (s *session) Query(ctx context.Context, q engine.Query) (result engine.Result, err error) {
	// The server does not notice a client that has given up.
	deadline, _ := ctx.Deadline()
	setUp := fmt.Sprintf("SET max_statement_time = %.0f", max(time.Until(deadline).Seconds(), 1)+1)
	if !q.Writes {
		if statements, _ := sqltext.Split(q.Text, sqltext.MariaDBDump()); len(statements) > 1 {
			return result, engine.ErrOneStatement
		}
		setUp += fmt.Sprintf(", sql_select_limit = %d; SET SESSION TRANSACTION READ ONLY; START TRANSACTION", q.MaxRows+1)
	}
	if err := s.exec(ctx, setUp); err != nil {
		return result, err
	}
	rows, err := s.conn.QueryContext(ctx, q.Text)
	if err != nil {
		return result, refusal(err)
	}
	defer rows.Close()
	for more := true; more && err == nil; more = rows.NextResultSet() {
		result, err = readRows(rows, q.MaxRows)
	}
	if err = cmp.Or(err, rows.Err(), rows.Close()); err != nil || !q.Writes {
		return result, refusal(err)
	}
	var affected int64
	var open bool
	if err = s.conn.QueryRowContext(ctx, "SELECT ROW_COUNT(), @@in_transaction").Scan(&affected, &open); open {
		return result, &engine.Refusal{Message: "The transaction was not committed, so it has been rolled back."}
	}
	result.Summary = fmt.Sprintf("%d rows affected", max(affected, 0))
	return result, refusal(err)
}

func readRows(rows *sql.Rows, limit int) (result engine.Result, err error) {
	types, err := rows.ColumnTypes()
	values, fields := make([]sql.RawBytes, len(types)), make([]any, len(types))
	for i, column := range types {
		result.Columns = append(result.Columns, engine.Column{Name: column.Name(), Numeric: numericTypes.MatchString(column.DatabaseTypeName())})
		fields[i] = &values[i]
	}
	for err == nil && !result.More && rows.Next() {
		err = rows.Scan(fields...)
		row := make([]*string, len(values))
		for i, value := range values {
			if value != nil && binaryTypes.MatchString(types[i].DatabaseTypeName()) {
				row[i] = new("0x" + hex.EncodeToString(value))
			} else if value != nil {
				row[i] = new(string(value))
			}
		}
		result.Add(row, limit)
	}
	return result, err
}
