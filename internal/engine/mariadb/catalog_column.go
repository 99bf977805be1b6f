package mariadb

import (
	"context"
	"fmt"
	"slices"
)

var (
	exactTypes   = []string{"tinyint", "smallint", "mediumint", "int", "bigint", "decimal"}
	printedTypes = []string{"date", "time", "datetime", "timestamp", "inet4", "inet6", "uuid"}
	spatialTypes = []string{
		"geometry", "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon", "geometrycollection",
	}
)

// column is one of a table's or a view's.
type column struct {
	name string
	// dataType is the type's first word, and fullType all of it.
	dataType, fullType string
	charset, collation string
	virtual, stored    bool
	// period is ROW START or ROW END for a column that says when a row's version began or ended.
	period string
	// expression is what a generated column is computed by.
	expression string
}

func (c column) hasMembers() bool  { return c.dataType == "enum" || c.dataType == "set" }
func (c column) isFloating() bool  { return c.dataType == "float" || c.dataType == "double" }
func (c column) isSpatial() bool   { return slices.Contains(spatialTypes, c.dataType) }
func (c column) isTimestamp() bool { return c.dataType == "timestamp" }

// readColumns lists the columns of each table, and of each view that works.
func (s *snapshot) readColumns(ctx context.Context) (map[string][]column, error) {
	const query = `
		SELECT table_name, column_name, data_type, column_type, COALESCE(character_set_name, ''), COALESCE(collation_name, ''),
		       extra LIKE '%VIRTUAL GENERATED%', extra LIKE '%STORED GENERATED%',
		       IF(generation_expression IN ('ROW START', 'ROW END'), generation_expression, '')
		FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`
	columns := map[string][]column{}
	var table string
	var c column
	fields := []any{&table, &c.name, &c.dataType, &c.fullType, &c.charset, &c.collation, &c.virtual, &c.stored, &c.period}
	err := eachRow(ctx, s.conn, query, fields, func() { columns[table] = append(columns[table], c) })
	return columns, err
}

// exactValue gives the expression that reads the column without loss, and the spelling that puts that back.
func (c column) exactValue() (selection string, spell spelling) {
	name := identifier(c.name)
	switch {
	case c.isFloating():
		return exactFloat(name), asNumber
	case c.dataType == "year":
		// A YEAR(2) is printed without its century.
		return "YEAR(" + name + ")", asNumber
	case slices.Contains(exactTypes, c.dataType):
		return name, asNumber
	case slices.Contains(printedTypes, c.dataType):
		return name, asQuoted
	}
	return name, textSpelling(c.charset)
}

// exactFloat keeps what the server would not print: a FLOAT's digits after the sixth, and the sign of zero.
func exactFloat(value string) string {
	return fmt.Sprintf("IF(%s = 0 AND ATAN2(%[1]s, -1) < 0, '-0e0', CAST(%[1]s AS DOUBLE))", value)
}
