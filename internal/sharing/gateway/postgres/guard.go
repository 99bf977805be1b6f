package postgres

import (
	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// readVerbs may start a statement under any rule.
	readVerbs = []string{
		"select", "with", "values", "table", "(", "show", "explain", "copy", "lock", "declare", "fetch", "move", "close",
		"begin", "start", "commit", "end", "rollback", "abort", "savepoint", "release",
		"set", "reset", "discard", "prepare", "execute", "deallocate", "listen", "unlisten",
	}
	// dataVerbs may start one unless the grant is read-only.
	dataVerbs = []string{"insert", "update", "delete", "merge", "truncate", "call", "notify", "vacuum", "analyze"}
)

// dumpRestriction is how pg_dump sets one harmless parameter without naming it in the call.
const dumpRestriction = `SELECT set_config(name, 'view, foreign-table', false) ` +
	`FROM pg_settings WHERE name = 'restrict_nonsystem_relation_kind'`

// checked is a text that the guard has let through.
type checked struct {
	// requests are its statements, as the log will show them.
	requests []gateway.Request
	// signal is set if the gateway is to stop a connection in the server's place.
	signal *signal
	// executes names the prepared statements that the text runs with EXECUTE, where one of them could be a signal.
	executes []string
}

// check splits text into statements, and fails unless the rule allows them all. ownLogin says that
// the login upstream serves this grant alone.
func check(text string, rule gateway.Rule, ownLogin bool) (checked, error) {
	statements, err := sqltext.Split(text, sqltext.Postgres)
	if err != nil {
		return checked{}, gateway.Refusef("The gateway cannot read this statement: %s.", err)
	}
	var split checked
	for _, s := range statements {
		if err := checkStatement(s, rule); err != nil {
			return checked{}, err
		}
		split.requests = append(split.requests, gateway.Request{Text: s.Text})
	}
	if ownLogin {
		return split, nil
	}
	split.executes = executedNames(statements)
	split.signal, err = findSignal(statements)
	return split, err
}

func checkStatement(s sqltext.Statement, rule gateway.Rule) error {
	if s.At(0).Is("alter") && s.At(1).Is("role", "user") {
		return gateway.Refusal("A grant cannot change a login.")
	}
	if rule == gateway.Anything || s.Text == dumpRestriction {
		return nil
	}
	if hidesWordInNumber(s) {
		return rule.Refuse("a number with a word joined to it")
	}
	s = markNames(s)
	if err := checkVerb(s, rule); err != nil {
		return err
	}
	if err := checkReadOnly(s, rule); err != nil {
		return err
	}
	return checkFunctions(s, rule)
}

// checkVerb judges what kind of statement s is.
func checkVerb(s sqltext.Statement, rule gateway.Rule) error {
	verb := s.At(0)
	allowed := verb.Is(readVerbs...) || (rule != gateway.ReadOnly && verb.Is(dataVerbs...))
	switch {
	case !allowed:
		return rule.Refuse(verb.Value)
	// EXPLAIN ANALYZE runs a CREATE or a REFRESH even in a read-only transaction.
	case s.Has("create"), verb.Is("explain") && s.Has("refresh", "materialized"):
		return rule.Refuse("create")
	case isTwoPhase(s):
		return rule.Refuse("a prepared transaction")
	case verb.Is("set", "reset"):
		return checkSet(s, rule)
	case verb.Is("copy") && !isAllowedCopy(s, rule):
		return rule.Refuse("this COPY")
	default:
		return nil
	}
}

// checkReadOnly refuses, for a read-only grant, the ways to write that start with a reading verb.
func checkReadOnly(s sqltext.Statement, rule gateway.Rule) error {
	if rule != gateway.ReadOnly {
		return nil
	}
	switch {
	case s.At(0).Is("begin", "start", "set") && s.Has("read", "write"):
		return rule.Refuse("read write")
	case changesData(s):
		return rule.Refuse("changes")
	case s.At(0).Is("lock") && !s.Has("in", "access", "share", "mode"):
		return rule.Refuse("this LOCK")
	default:
		return nil
	}
}

// isTwoPhase reports whether s prepares a transaction, or ends one that was prepared.
func isTwoPhase(s sqltext.Statement) bool {
	verb, next := s.At(0), s.At(1)
	if verb.Is("prepare") {
		return next.Is("transaction", "prepared")
	}
	return verb.Is("commit", "rollback") && next.Is("prepared")
}

// isAllowedCopy reports whether a COPY's other end is the client, and not a file or a program.
// A read-only grant may only copy out.
func isAllowedCopy(s sqltext.Statement, rule gateway.Rule) bool {
	depth := 0
	for i, token := range s.Tokens {
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth == 0 && token.Is("to", "from") && !s.At(i-1).Is("."):
			withClient := s.At(i+1).Is("stdin", "stdout")
			return withClient && (token.Is("to") || rule != gateway.ReadOnly)
		}
	}
	return false
}
