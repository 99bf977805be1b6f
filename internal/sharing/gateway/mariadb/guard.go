package mariadb

import (
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// readVerbs may start a statement under any rule.
	readVerbs = []string{
		"select", "with", "values", "table", "(", "show", "explain", "describe", "desc", "help", "checksum", "use", "set",
		"begin", "start", "commit", "rollback", "savepoint", "release", "lock", "unlock", "do", "get",
	}
	// dataVerbs may start one unless the grant is read-only.
	dataVerbs = []string{"insert", "update", "delete", "replace", "call"}
	// blockVerbs belong to a statement that holds others. The last two give away a block
	// that opens as a transaction does, as "BEGIN work;" can in the mode ORACLE.
	blockVerbs = []string{"if", "case", "while", "loop", "repeat", "for", "declare", "exception", "end"}
)

// checked is a text that the guard has let through, as the statements that the log will show.
type checked struct {
	requests []gateway.Request
	// calls marks, for each request, whether it can give several results.
	calls []bool
	// kill is set if the text is a KILL, which the gateway carries out in its own way.
	kill *kill
}

// asOneStatement logs a text whole, and gives it all the results that come.
func asOneStatement(text string) checked {
	return checked{requests: []gateway.Request{{Text: text}}, calls: []bool{true}}
}

// check splits text into statements, and fails unless the rule allows them all.
func check(text string, rule gateway.Rule, database string) (checked, error) {
	statements, err := sqltext.Split(text, sqltext.MariaDB())
	if err != nil {
		return checked{}, unreadable(err)
	}
	g := guard{rule: rule, database: database, hasBackslash: strings.Contains(text, `\`), isAlone: len(statements) == 1}
	var split checked
	for _, s := range statements {
		found, err := g.checkReadings(s)
		if err != nil {
			return checked{}, err
		}
		// A new sql_mode can change what a backslash means in the statements after it.
		if !g.isAlone && g.hasBackslash && mentions(s, "sql_mode") {
			return checked{}, rule.Refuse("sql_mode and a backslash among several statements")
		}
		split.requests = append(split.requests, gateway.Request{Text: s.Text})
		split.calls = append(split.calls, found.calls)
		split.kill = found.kill
		g.inRoutine = g.inRoutine || found.definesRoutine
	}
	if g.inRoutine {
		return asOneStatement(text), nil
	}
	return split, nil
}

func unreadable(err error) error {
	return gateway.Refusef("The gateway cannot read this statement: %s.", err)
}

// guard judges the statements of one text, in order.
type guard struct {
	rule     gateway.Rule
	database string
	// hasBackslash is set if the text has one anywhere, and isAlone if it is a single statement.
	hasBackslash, isAlone bool
	// inRoutine is set once the text defines a routine. Its body has semicolons, so the server may
	// take the rest of the text for one statement.
	inRoutine bool
}

// findings are what the guard has learnt of a statement that it allows.
type findings struct {
	// calls is set if any reading calls a procedure, and definesRoutine only if all of them define one.
	calls, definesRoutine bool
	// kill is what the statement asks for, if it is a KILL.
	kill *kill
}

// checkReadings judges a statement in each way that a server might read its conditional comments.
func (g *guard) checkReadings(s sqltext.Statement) (findings, error) {
	readings, err := s.Readings()
	if err != nil {
		return findings{}, unreadable(err)
	}
	found := findings{definesRoutine: len(readings) > 0}
	for _, reading := range readings {
		inner, err := g.unwrap(reading)
		if err != nil {
			return findings{}, err
		}
		if inner.At(0).Is("kill") && g.isAlone && len(readings) == 1 {
			asked, err := parseKill(inner)
			return findings{kill: asked}, err
		}
		if !g.inRoutine && opensBlock(inner) {
			return findings{}, g.rule.Refuse("a compound statement outside a routine")
		}
		if err := g.checkStatement(analysed(inner)); err != nil {
			return findings{}, err
		}
		found.calls = found.calls || inner.At(0).Is("call")
		found.definesRoutine = found.definesRoutine && definesRoutine(inner)
	}
	return found, nil
}

// checkStatement first refuses what no rule allows.
func (g *guard) checkStatement(s sqltext.Statement) error {
	verb := s.At(0)
	switch {
	case len(s.Tokens) == 0:
		return nil
	case g.mayRun(s, "load", "data"), g.mayRun(s, "load", "xml"):
		return g.rule.Refuse("LOAD DATA")
	case verb.Is("use"):
		return checkDatabase(strings.TrimSpace(nameAfterVerb(s)), g.database)
	case verb.Is("kill"):
		return errKillForm
	// SQL from a string would pass unread.
	case verb.Is("prepare", "execute", "grant", "revoke"), g.mayRun(s, "execute", "immediate"):
		return g.rule.Refuse(verb.Value)
	case changesLogin(s):
		return g.rule.Refuse("changing a login")
	case g.rule == gateway.Anything:
		return nil
	default:
		return checkRestricted(s, g.rule)
	}
}

// mayRun reports whether a statement that starts with the two words may be in s. Only in a plain
// query or change outside a routine are they sure to be names, such as a column and its alias.
func (g *guard) mayRun(s sqltext.Statement, first, second string) bool {
	isPlain := !g.inRoutine && (s.At(0).Is(readVerbs...) || s.At(0).Is(dataVerbs...))
	return !isPlain && s.Has(first, second)
}

// checkRestricted judges a statement under ReadOnly or DataOnly.
func checkRestricted(s sqltext.Statement, rule gateway.Rule) error {
	verb := s.At(0)
	allowed := verb.Is(readVerbs...) || (rule != gateway.ReadOnly && verb.Is(dataVerbs...))
	switch {
	case !allowed:
		return rule.Refuse(verb.Value)
	case verb.Is("start") && !s.At(1).Is("transaction"):
		return rule.Refuse("this START")
	case reachesFiles(s):
		return rule.Refuse("the server's files")
	// The server may read these otherwise than the guard: in the mode MSSQL, [ opens a quoted name.
	case s.Has("["), s.Has(`\`):
		return rule.Refuse(`[ or \ outside quotes`)
	case rule == gateway.ReadOnly && asksToWrite(s):
		return rule.Refuse("write")
	case verb.Is("set"):
		return checkSet(s, rule)
	default:
		return nil
	}
}

func checkDatabase(asked, granted string) error {
	if asked != granted {
		return gateway.Refusef("This grant is for the database %s alone.", granted)
	}
	return nil
}
