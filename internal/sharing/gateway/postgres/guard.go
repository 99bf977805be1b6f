package postgres

import (
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	readVerbs = []string{
		"select", "with", "values", "table", "(", "show", "explain", "copy", "lock", "declare", "fetch", "move", "close",
		"begin", "start", "commit", "end", "rollback", "abort", "savepoint", "release",
		"set", "reset", "discard", "prepare", "execute", "deallocate", "listen", "unlisten",
	}
	dataVerbs = []string{"insert", "update", "delete", "merge", "truncate", "call", "notify", "vacuum", "analyze"}

	// unsafeFunctions run SQL from text, or reach beyond the tables, even in a read-only transaction.
	unsafeFunctions = regexp.MustCompile(`^(query_to_xml.*|ts_stat|ts_rewrite|dblink.*|crosstab\d?|connectby|xpath_table|lowrite|` +
		`lo_(creat|create|import|export|from_bytea|put|truncate|truncate64|unlink)|brin_(de)?summarize.*|gin_clean_pending_list|` +
		`pg_(terminate_backend|cancel_backend|reload_conf|rotate_logfile|promote|switch_wal|read_file|read_binary_file|import_system_collations|` +
		`truncate_visibility_map|notify|(ls|file|logical|create|copy|drop|replication_origin|replication_slot|wal_replay|backup)_.*|st(art|op)_backup|stat_.*reset.*))$`)

	// safeEncodings never use a quote or a backslash as part of another character.
	safeEncodings = regexp.MustCompile(`^(utf-?8|unicode|sql_ascii|latin\d+|iso[-_]?8859[-_]?\d+|win(dows-?)?125\d|euc_\w+)$`)
	plainName     = regexp.MustCompile(`^[\w.]+$`)
	switchedOn    = regexp.MustCompile(`^(on|true|yes|1)$`)
)

// dumpRestriction is how pg_dump sets one harmless parameter without naming it in the call.
const dumpRestriction = `SELECT set_config(name, 'view, foreign-table', false) FROM pg_settings WHERE name = 'restrict_nonsystem_relation_kind'`

// check splits text into statements, and fails unless the rule allows them all.
func check(text string, rule gateway.Rule) ([]gateway.Request, error) {
	whole := []gateway.Request{{Text: text}}
	statements, err := sqltext.Split(text, sqltext.Postgres)
	if err != nil {
		return whole, gateway.Refusef("The gateway cannot read this statement: %s.", err)
	}
	requests := make([]gateway.Request, len(statements))
	for i, s := range statements {
		if err := checkStatement(s, rule); err != nil {
			return whole, err
		}
		requests[i].Text = s.Text
	}
	return requests, nil
}

func checkStatement(s sqltext.Statement, rule gateway.Rule) error {
	verb := s.At(0)
	switch {
	case verb.Is("alter") && s.At(1).Is("role", "user"):
		return gateway.Refusal("A grant cannot change a login.")
	case rule == gateway.Anything, s.Text == dumpRestriction:
		return nil
	case !verb.Is(readVerbs...) && (rule == gateway.ReadOnly || !verb.Is(dataVerbs...)):
		return rule.Refuse(verb.Value)
	// EXPLAIN ANALYZE runs these even in a read-only transaction.
	case creates(s), verb.Is("explain") && s.Has("refresh", "materialized"):
		return rule.Refuse("create")
	case verb.Is("prepare", "commit", "rollback") && (s.At(1).Is("prepared") || verb.Is("prepare") && s.At(1).Is("transaction")):
		return rule.Refuse("a prepared transaction")
	case verb.Is("set", "reset"):
		if err := checkSet(s, rule); err != nil {
			return err
		}
	case verb.Is("copy") && !copiesWithClient(s, rule):
		return rule.Refuse("this COPY")
	}
	if rule == gateway.ReadOnly {
		switch {
		case s.Has("read", "write"):
			return rule.Refuse("read write")
		case s.Has("into"), s.Has("delete", "from"), s.Has("(", "update"):
			return rule.Refuse("changes")
		case verb.Is("lock") && !s.Has("in", "access", "share", "mode"):
			return rule.Refuse("this LOCK")
		}
	}
	return checkFunctions(s, rule)
}

// creates looks for the keyword, which after a dot is only a column's name.
func creates(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		if token.Is("create") && !s.At(i-1).Is(".") {
			return true
		}
	}
	return false
}

func checkFunctions(s sqltext.Statement, rule gateway.Rule) error {
	for i, token := range s.Tokens {
		// A function of one argument can also be called like a column of it.
		called := s.At(i+1).Is("(") || s.At(i-1).Is(".")
		switch {
		case token.Kind != sqltext.Word && token.Kind != sqltext.Name:
		case token.Value == "pg_settings" && s.Has("update"):
			return rule.Refuse("updating pg_settings")
		case token.Value == "set_config":
			name := s.At(i + 2)
			if name.Kind != sqltext.String || !s.At(i+3).Is(",") || !plainName.MatchString(name.Value) {
				return rule.Refuse("set_config without a plain name")
			}
			if err := checkSetting(name.Value, "", rule); err != nil {
				return err
			}
		case called && unsafeFunctions.MatchString(token.Value) && (rule == gateway.ReadOnly || token.Value != "pg_notify"):
			return rule.Refuse(token.Value + "()")
		}
	}
	return nil
}

// copiesWithClient reports whether a COPY's other end is the client, and not a file or a program.
func copiesWithClient(s sqltext.Statement, rule gateway.Rule) bool {
	depth := 0
	for i, token := range s.Tokens {
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth == 0 && token.Is("to", "from") && !s.At(i-1).Is("."):
			return s.At(i+1).Is("stdin", "stdout") && (token.Is("to") || rule != gateway.ReadOnly)
		}
	}
	return false
}

func checkSet(s sqltext.Statement, rule gateway.Rule) error {
	name := 1
	if s.At(name).Is("session", "local") {
		name++
	}
	resets := s.At(0).Is("reset") || s.At(len(s.Tokens)-1).Is("default")
	if resets && s.At(name).Is("role", "authorization", "client_encoding", "names") {
		return nil
	}
	if s.Has("session", "authorization") {
		return rule.Refuse("changing the role")
	}
	value := ""
	if last := len(s.Tokens) - 1; last > name && last <= name+2 {
		value = s.At(last).Value
	}
	return checkSetting(s.At(name).Value, value, rule)
}

// checkSetting guards the settings that keep a connection read-only, and those that decide how
// the server splits text.
func checkSetting(name, value string, rule gateway.Rule) error {
	allowed := true
	switch value = strings.ToLower(value); strings.ToLower(name) {
	case "transaction_read_only", "default_transaction_read_only":
		allowed = rule != gateway.ReadOnly || switchedOn.MatchString(value)
	case "standard_conforming_strings":
		allowed = switchedOn.MatchString(value)
	case "client_encoding", "names":
		allowed = safeEncodings.MatchString(value)
	case "role", "session_authorization", "replication":
		allowed = false
	}
	if allowed || rule == gateway.Anything && name != "replication" {
		return nil
	}
	return rule.Refuse("this value of " + name)
}
