package mariadb

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const insertBytes = 1 << 20

var (
	binaryType = regexp.MustCompile(`blob|binary|^bit$|geometry|point|linestring|polygon`)
	escapes    = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "\r", `\r`, "\x00", `\0`, "\x1a", `\Z`)
)

type column struct{ name, dataType, generatedAs string }

// storedTable is a table with the columns that an INSERT can fill.
type storedTable struct {
	name      string
	versioned bool
	columns   []column
}

type storedTables []*storedTable

func (tables storedTables) haveFloats() bool {
	return slices.ContainsFunc(tables, func(t *storedTable) bool {
		return slices.ContainsFunc(t.columns, func(c column) bool { return c.dataType == "float" })
	})
}

func (s *session) storedTables(ctx context.Context) (tables storedTables, err error) {
	var name string
	var versioned bool
	var c column
	byName := map[string]*storedTable{}
	err = eachRow(ctx, s.conn, []any{&name, &versioned}, func() {
		byName[name] = &storedTable{name: name, versioned: versioned}
		tables = append(tables, byName[name])
	}, `SELECT table_name, table_type = 'SYSTEM VERSIONED' FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED') ORDER BY 1`)
	if err != nil {
		return nil, err
	}
	err = eachRow(ctx, s.conn, []any{&name, &c.name, &c.dataType, &c.generatedAs}, func() {
		if table := byName[name]; table != nil && slices.Contains([]string{"", "ROW START", "ROW END"}, c.generatedAs) {
			table.columns = append(table.columns, c)
		}
	}, `SELECT table_name, column_name, data_type, COALESCE(generation_expression, '') FROM information_schema.columns
		WHERE table_schema = DATABASE() ORDER BY ordinal_position`)
	for _, table := range tables {
		if table.versioned && !slices.ContainsFunc(table.columns, func(c column) bool { return c.generatedAs != "" }) {
			table.columns = append(table.columns, column{name: "row_start"}, column{name: "row_end"})
		}
	}
	return tables, err
}

// dumpRows writes every table's rows as of one instant. A failure to write is left in out.
func (s *session) dumpRows(ctx context.Context, tables storedTables, out *bufio.Writer) error {
	const settings = "SET NAMES utf8mb4, time_zone = '+00:00', sql_mode = 'NO_AUTO_VALUE_ON_ZERO', foreign_key_checks = 0"
	for _, statement := range []string{settings, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "START TRANSACTION WITH CONSISTENT SNAPSHOT"} {
		if err := s.exec(ctx, statement); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "%s;\n/*M!101100 SET system_versioning_insert_history = 1 */;\n", settings)
	for _, table := range tables {
		if err := s.dumpTable(ctx, table, out); err != nil {
			return refusal(err)
		}
	}
	return s.exec(ctx, "COMMIT")
}

func (s *session) dumpTable(ctx context.Context, table *storedTable, out *bufio.Writer) error {
	n := len(table.columns)
	names, selected, binary, values, fields := make([]string, n), make([]string, n), make([]bool, n), make([]sql.RawBytes, n), make([]any, n)
	for i, c := range table.columns {
		names[i], binary[i], fields[i] = identifier(c.name), binaryType.MatchString(c.dataType), &values[i]
		// The driver would read the year 0000 as the number 0, which in quotes means 2000.
		selected[i] = fmt.Sprintf(cmp.Or(map[string]string{"float": "CAST(%s AS DOUBLE)", "year": "CONCAT(%s)"}[c.dataType], "%s"), names[i])
	}
	query := "SELECT " + strings.Join(selected, ", ") + " FROM " + identifier(table.name)
	if table.versioned {
		query += " FOR SYSTEM_TIME ALL"
	}
	var insert bytes.Buffer
	flush := func() {
		if insert.Len() > 0 {
			fmt.Fprintf(out, "INSERT INTO %s (%s) VALUES%s;\n", identifier(table.name), strings.Join(names, ", "), insert.Bytes()[1:])
			insert.Reset()
		}
	}
	defer flush()
	return eachRow(ctx, s.conn, fields, func() {
		separator := ",\n("
		for i, value := range values {
			insert.WriteString(separator)
			writeLiteral(&insert, value, binary[i])
			separator = ","
		}
		if insert.WriteByte(')'); insert.Len() >= insertBytes {
			flush()
		}
	}, query)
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
