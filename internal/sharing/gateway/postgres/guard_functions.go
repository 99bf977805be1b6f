package postgres

import (
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// unsafeFunctions run SQL from text, or reach beyond the tables, even in a read-only transaction.
var unsafeFunctions = anyOf(
	// These run SQL that the guard cannot see.
	`query_to_xml.*`, `ts_stat`, `ts_rewrite`, `dblink.*`, `crosstab\d?`, `connectby`, `xpath_table`,
	// These write large objects.
	`lowrite`, `lo_(creat|create|import|export|from_bytea|put|truncate|truncate64|unlink)`,
	// These change indexes and catalogs.
	`brin_(de)?summarize.*`, `gin_clean_pending_list`, `pg_truncate_visibility_map`, `pg_import_system_collations`,
	// This reaches other connections.
	`pg_notify`,
	// These reach the server's files.
	`pg_read_(binary_)?file`, `pg_(ls|file)_.*`,
	// These control the server, its replication and its backups.
	`pg_(reload_conf|rotate_logfile|promote|switch_wal)`, `pg_stat_.*reset.*`, `pg_(start|stop)_backup`,
	`pg_(logical|create|copy|drop|replication_origin|replication_slot|wal_replay|backup)_.*`,
)

// plainName is a setting's name with no quote or escape that could hide another.
var plainName = regexp.MustCompile(`^[\w.]+$`)

// anyOf matches a text that is, from start to end, one of the patterns.
func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile(`^(` + strings.Join(patterns, "|") + `)$`)
}

// checkFunctions refuses the unsafe functions, and the ways to change a setting without SET.
func checkFunctions(s sqltext.Statement, rule gateway.Rule) error {
	for i, token := range s.Tokens {
		if token.Kind != sqltext.Word && token.Kind != sqltext.Name {
			continue
		}
		switch name := token.Value; {
		case name == "pg_settings" && s.Has("update"):
			return rule.Refuse("updating pg_settings")
		case name == "set_config" && s.At(i+1).Is("("):
			if err := checkSetConfig(s, i, rule); err != nil {
				return err
			}
		case isCalled(s, i) && isUnsafeFunction(name, rule):
			return rule.Refuse(name + "()")
		}
	}
	return nil
}

// isCalled reports whether the ith token may name a function. One that takes a single argument
// can also be called like a column of that argument.
func isCalled(s sqltext.Statement, i int) bool {
	return s.At(i+1).Is("(") || s.At(i-1).Is(".")
}

func isUnsafeFunction(name string, rule gateway.Rule) bool {
	if name == "pg_notify" && rule != gateway.ReadOnly {
		return false // Such a grant may also send NOTIFY.
	}
	return unsafeFunctions.MatchString(name)
}

// checkSetConfig judges the call of set_config at the ith token. The value may be any expression,
// so only a setting whose value does not matter passes.
func checkSetConfig(s sqltext.Statement, i int, rule gateway.Rule) error {
	name, afterName := s.At(i+2), s.At(i+3)
	if name.Kind != sqltext.String || !afterName.Is(",") || !plainName.MatchString(name.Value) {
		return rule.Refuse("set_config without a plain name")
	}
	return checkSetting(name.Value, unknownValue, rule)
}
