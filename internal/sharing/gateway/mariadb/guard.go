package mariadb

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// readVerbs may start a statement under any rule.
	readVerbs = []string{
		"select", "with", "values", "table", "(", "show", "explain", "describe", "desc", "help", "checksum", "use", "set",
		"begin", "start", "commit", "rollback", "savepoint", "release", "lock", "unlock",
	}
	// dataVerbs may start one unless the grant is read-only.
	dataVerbs = []string{"insert", "update", "delete", "replace", "call"}
	// blockVerbs open a statement that holds others.
	blockVerbs = []string{"if", "case", "while", "loop", "repeat", "for", "declare"}
)

// checked is a text that the guard has let through, as the statements that the log will show.
type checked struct {
	requests []gateway.Request
	// calls marks, for each request, whether it can give several results.
	calls []bool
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
	g := guard{rule: rule, database: database}
	var split checked
	for _, s := range statements {
		if err := g.checkReadings(s); err != nil {
			return checked{}, err
		}
		// A new sql_mode can change what a backslash means in the statements after it.
		if len(statements) > 1 && mentions(s, "sql_mode") && strings.Contains(text, `\`) {
			return checked{}, rule.Refuse("sql_mode and a backslash among several statements")
		}
		split.requests = append(split.requests, gateway.Request{Text: s.Text})
		split.calls = append(split.calls, s.At(0).Is("call"))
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
	// inRoutine is set once the text defines a routine. Its body has semicolons, so the server may
	// take the rest of the text for one statement.
	inRoutine bool
}

// checkReadings judges a statement in each way that a server might read its conditional comments.
func (g *guard) checkReadings(s sqltext.Statement) error {
	readings, err := s.Readings()
	if err != nil {
		return unreadable(err)
	}
	for _, reading := range readings {
		g.inRoutine = g.inRoutine || definesRoutine(reading)
		if !g.inRoutine && opensBlock(reading) {
			return g.rule.Refuse("a compound statement outside a routine")
		}
		if err := g.checkStatement(reading); err != nil {
			return err
		}
	}
	return nil
}

// checkStatement first refuses what no rule allows.
func (g *guard) checkStatement(s sqltext.Statement) error {
	verb := s.At(0)
	switch {
	case len(s.Tokens) == 0:
		return nil
	case s.Has("load", "data"), s.Has("load", "xml"):
		return g.rule.Refuse("LOAD DATA")
	case verb.Is("use"):
		return checkDatabase(strings.TrimSpace(nameAfterVerb(s)), g.database)
	// SQL from a string would pass unread, and a connection's id upstream is not the client's.
	case verb.Is("prepare", "execute", "kill", "grant", "revoke"), s.Has("execute", "immediate"):
		return g.rule.Refuse(verb.Value)
	case changesLogin(s), verb.Is("set") && s.At(1).Is("statement"):
		return g.rule.Refuse("changing a login, or SET STATEMENT")
	case g.rule == gateway.Anything:
		return nil
	default:
		return checkRestricted(s, g.rule)
	}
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

// nameAfterVerb gives the rest of a statement as one name: without its quotes if it has them, and
// otherwise in the letter case that it was written in.
func nameAfterVerb(s sqltext.Statement) string {
	first, last := s.At(1), s.At(len(s.Tokens)-1)
	if len(s.Tokens) == 2 && first.Kind != sqltext.Word {
		return first.Value
	}
	return s.Source(first, last)
}

func definesRoutine(s sqltext.Statement) bool {
	return s.At(0).Is("create", "alter") && slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool {
		return t.Is("procedure", "function", "trigger", "event", "package")
	})
}

// opensBlock reports whether s starts a compound statement. A label does, as "name:" or "<<name>>".
func opensBlock(s sqltext.Statement) bool {
	verb := s.At(0)
	if verb.Is("begin") {
		startsTransaction := len(s.Tokens) == 1 || (len(s.Tokens) == 2 && s.At(1).Is("work"))
		return !startsTransaction
	}
	return verb.Is(blockVerbs...) || s.At(1).Is(":") || verb.Is("<")
}

func changesLogin(s sqltext.Statement) bool {
	verb := s.At(0)
	if verb.Is("set") {
		return mentions(targets(s), "password")
	}
	return verb.Is("alter", "create", "drop", "rename") && s.At(1).Is("user")
}

func reachesFiles(s sqltext.Statement) bool {
	return slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool {
		// A function can be called by its quoted name too.
		return t.Is("outfile", "dumpfile", "load_file") || (t.Kind == sqltext.Name && strings.EqualFold(t.Value, "load_file"))
	})
}

// asksToWrite reports whether s asks for a transaction or a lock to write with.
func asksToWrite(s sqltext.Statement) bool {
	return s.Has("read", "write") || (s.At(0).Is("lock") && s.Has("write"))
}
