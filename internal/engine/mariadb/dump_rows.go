package mariadb

import (
	"bufio"
	"bytes"
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	// insertBytes is the size at which one INSERT ends and the next begins.
	insertBytes = 1 << 20
	// rowSettings hold both where the rows are read and where they are loaded.
	rowSettings = "SET NAMES utf8mb4, time_zone = '+00:00', sql_mode = 'NO_AUTO_VALUE_ON_ZERO', foreign_key_checks = 0"
)

var (
	binaryType = regexp.MustCompile(`blob|binary|^bit$|geometry|point|linestring|polygon`)
	escapes    = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "\r", `\r`, "\x00", `\0`, "\x1a", `\Z`)
)

type column struct{ name, dataType, generatedAs string }

// isPeriod reports whether the column says when a row's version began or ended.
func (c column) isPeriod() bool { return c.generatedAs == "ROW START" || c.generatedAs == "ROW END" }

// selection is the expression that reads the column without loss.
func (c column) selection() string {
	switch c.dataType {
	case "float":
		return "CAST(" + identifier(c.name) + " AS DOUBLE)"
	case "year":
		// The driver would read the year 0000 as the number 0, which in quotes means 2000.
		return "CONCAT(" + identifier(c.name) + ")"
	}
	return identifier(c.name)
}

// storedTable is a table with the columns that an INSERT can fill.
type storedTable struct {
	name      string
	versioned bool
	columns   []column
}

func (t *storedTable) hasFloats() bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.dataType == "float" })
}

// selectRows reads the table's rows, and its history if it keeps one.
func (t *storedTable) selectRows() string {
	var selections []string
	for _, c := range t.columns {
		selections = append(selections, c.selection())
	}
	query := "SELECT " + strings.Join(selections, ", ") + " FROM " + identifier(t.name)
	if t.versioned {
		query += " FOR SYSTEM_TIME ALL"
	}
	return query
}

// insertInto starts the statement that takes what selectRows gives.
func (t *storedTable) insertInto() string {
	var names []string
	for _, c := range t.columns {
		names = append(names, identifier(c.name))
	}
	return "INSERT INTO " + identifier(t.name) + " (" + strings.Join(names, ", ") + ") VALUES"
}

func (s *session) storedTables(ctx context.Context) ([]*storedTable, error) {
	const tablesQuery = `
		SELECT table_name, table_type = 'SYSTEM VERSIONED' FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED') ORDER BY 1`
	var tables []*storedTable
	var name string
	var versioned bool
	err := eachRow(ctx, s.conn, tablesQuery, []any{&name, &versioned}, func() {
		tables = append(tables, &storedTable{name: name, versioned: versioned})
	})
	if err != nil {
		return nil, err
	}
	columns, err := s.storedColumns(ctx)
	if err != nil {
		return nil, err
	}
	for _, table := range tables {
		table.columns = columns[table.name]
		// A versioned table that declares no period has two hidden columns for it.
		if table.versioned && !slices.ContainsFunc(table.columns, column.isPeriod) {
			table.columns = append(table.columns, column{name: "row_start"}, column{name: "row_end"})
		}
	}
	return tables, nil
}

// storedColumns lists each table's columns, less those that the server computes from others.
func (s *session) storedColumns(ctx context.Context) (map[string][]column, error) {
	const query = `
		SELECT table_name, column_name, data_type, COALESCE(generation_expression, '') FROM information_schema.columns
		WHERE table_schema = DATABASE() ORDER BY ordinal_position`
	columns := map[string][]column{}
	var table string
	var c column
	err := eachRow(ctx, s.conn, query, []any{&table, &c.name, &c.dataType, &c.generatedAs}, func() {
		if c.generatedAs == "" || c.isPeriod() {
			columns[table] = append(columns[table], c)
		}
	})
	return columns, err
}

// dumpRows writes every table's rows as of one instant. A failure to write shows when out is flushed.
func (s *session) dumpRows(ctx context.Context, tables []*storedTable, out *bufio.Writer) error {
	for _, statement := range []string{
		rowSettings,
		"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
		"START TRANSACTION WITH CONSISTENT SNAPSHOT",
	} {
		if err := s.exec(ctx, statement); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "%s;\n/*M!101100 SET system_versioning_insert_history = 1 */;\n", rowSettings)
	for _, table := range tables {
		if err := s.dumpTable(ctx, table, out); err != nil {
			return refusal(err)
		}
	}
	return s.exec(ctx, "COMMIT")
}

func (s *session) dumpTable(ctx context.Context, table *storedTable, out *bufio.Writer) error {
	binary := make([]bool, len(table.columns))
	for i, c := range table.columns {
		binary[i] = binaryType.MatchString(c.dataType)
	}
	var rows bytes.Buffer
	flush := func() {
		if rows.Len() > 0 {
			fmt.Fprintf(out, "%s%s;\n", table.insertInto(), bytes.TrimPrefix(rows.Bytes(), []byte(",")))
			rows.Reset()
		}
	}
	values, fields := rawFields(len(table.columns))
	err := eachRow(ctx, s.conn, table.selectRows(), fields, func() {
		writeRow(&rows, values, binary)
		if rows.Len() >= insertBytes {
			flush()
		}
	})
	if err != nil {
		return err
	}
	flush()
	return nil
}

// writeRow writes a comma, and then the row on a line of its own.
func writeRow(to *bytes.Buffer, values []sql.RawBytes, binary []bool) {
	to.WriteString(",\n(")
	for i, value := range values {
		if i > 0 {
			to.WriteByte(',')
		}
		writeLiteral(to, value, binary[i])
	}
	to.WriteByte(')')
}

func writeLiteral(to *bytes.Buffer, value []byte, binary bool) {
	switch {
	case value == nil:
		to.WriteString("NULL")
	case binary:
		to.WriteString("x'" + hex.EncodeToString(value) + "'")
	default:
		to.WriteString("'" + escapes.Replace(string(value)) + "'")
	}
}
