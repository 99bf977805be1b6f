package mariadb

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cubbydb/cubby/internal/engine"
)

// catalogViews name the columns of information_schema that describe a database, and the one that picks it.
var catalogViews = []struct{ view, schema, columns string }{
	{"schemata", "schema_name", "default_collation_name, schema_comment"},
	{"tables", "table_schema", `table_name, table_type, engine, auto_increment, create_options, table_comment,
		IF(table_type = 'SEQUENCE', NULL, table_collation)`},
	{"columns", "table_schema", `table_name, column_name, ordinal_position, column_default, is_nullable, column_type,
		collation_name, extra, column_comment, generation_expression`},
	{"statistics", "table_schema", `table_name, index_name, non_unique, seq_in_index, column_name, collation, sub_part,
		index_type, index_comment, ignored`},
	{"check_constraints", "constraint_schema", "table_name, constraint_name, check_clause"},
	{"referential_constraints", "constraint_schema", "table_name, constraint_name, update_rule, delete_rule, referenced_table_name"},
	{"key_column_usage", "table_schema", "table_name, constraint_name, column_name, referenced_column_name"},
	{"partitions", "table_schema", `table_name, partition_name, subpartition_name, partition_method, partition_expression,
		partition_description, partition_comment`},
	{"geometry_columns", "g_table_schema", "g_table_name, g_geometry_column, srid"},
	{"views", "table_schema", "table_name, check_option, security_type, algorithm, character_set_client, collation_connection"},
	{"triggers", "event_object_schema", `trigger_name, event_object_table, action_timing, event_manipulation, action_order,
		action_statement, sql_mode, character_set_client, collation_connection, database_collation`},
	{"routines", "routine_schema", `routine_name, routine_type, dtd_identifier, routine_definition, is_deterministic,
		sql_data_access, security_type, sql_mode, routine_comment, character_set_client, collation_connection, database_collation`},
	{"parameters", "specific_schema", `specific_name, routine_type, ordinal_position, parameter_mode, parameter_name,
		dtd_identifier`},
	{"events", "event_schema", `event_name, time_zone, event_definition, execute_at, interval_value, interval_field, sql_mode,
		starts, ends, status, on_completion, event_comment, character_set_client, collation_connection, database_collation`},
}

// Read gives a database's definitions and contents as sorted lines, which name neither it nor its user.
// It asks information_schema, and has the server spell each value, where a dump and a fingerprint do neither.
func Read(t testing.TB, login engine.Login) []string {
	t.Helper()
	s := connect(t, login)
	defer s.close()
	s.run("SET time_zone = '+00:00', sql_mode = 'ALLOW_INVALID_DATES'")
	unqualify := strings.NewReplacer(quoteName(login.Database)+".", "", login.Database+".", "")
	var lines []string
	add := func(label, query string) {
		for _, row := range s.query(query) {
			lines = append(lines, unqualify.Replace(fmt.Sprintf("%s %q", label, row)))
		}
	}
	for _, c := range catalogViews {
		add(c.view, fmt.Sprintf("SELECT %s FROM information_schema.%s WHERE %s = DATABASE()", c.columns, c.view, c.schema))
	}
	columns := s.columns()
	for _, r := range s.relations() {
		for label, query := range r.queries(columns[r.name]) {
			add(label+" of "+r.name, query)
		}
	}
	slices.Sort(lines)
	return lines
}

type relation struct{ name, kind string }

// relations leaves out the views that are broken, and those whose rows change as they are read.
func (s *session) relations() []relation {
	var all []relation
	for _, row := range s.query(`
		SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'VIEW'
		UNION ALL SELECT table_name, 'VIEW' FROM information_schema.views
		WHERE table_schema = DATABASE() AND view_definition NOT LIKE '%nextval(%'`) {
		all = append(all, relation{name: row[0], kind: row[1]})
	}
	return all
}

type listedColumn struct {
	name, dataType     string
	hasConstantDefault bool
}

// columns lists each relation's, less the virtual ones.
func (s *session) columns() map[string][]listedColumn {
	columns := map[string][]listedColumn{}
	for _, row := range s.query(`
		SELECT table_name, column_name, data_type, column_default RLIKE '^[-''0-9]' FROM information_schema.columns
		WHERE table_schema = DATABASE() AND extra NOT LIKE '%VIRTUAL%' ORDER BY ordinal_position`) {
		c := listedColumn{name: quoteName(row[1]), dataType: row[2], hasConstantDefault: row[3] == "1"}
		columns[row[0]] = append(columns[row[0]], c)
	}
	return columns
}

// queries read a relation's rows and, if it has any, the true values of its defaults.
func (r relation) queries(columns []listedColumn) map[string]string {
	if len(columns) == 0 {
		return nil
	}
	var values, defaults []string
	for _, c := range columns {
		values = append(values, c.spelt(c.name))
		if c.hasConstantDefault && r.kind != "VIEW" {
			defaults = append(defaults, c.spelt("DEFAULT("+c.name+")"))
		}
	}
	from := " FROM " + quoteName(r.name)
	if r.kind == "SYSTEM VERSIONED" {
		from += " FOR SYSTEM_TIME ALL"
	}
	queries := map[string]string{"row": "SELECT " + strings.Join(values, ", ") + from}
	if len(defaults) > 0 {
		queries["defaults"] = "SELECT " + strings.Join(defaults, ", ") + from + " LIMIT 1"
	}
	return queries
}

func (c listedColumn) spelt(value string) string {
	switch c.dataType {
	case "float", "double":
		return fmt.Sprintf("CAST(%s AS DOUBLE), ATAN2(%[1]s, -1) < 0", value)
	case "enum", "set":
		return fmt.Sprintf("HEX(CONCAT(%s)), %[1]s | 0", value)
	}
	return fmt.Sprintf("HEX(CONCAT(%s))", value)
}
