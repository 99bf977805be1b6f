package mariadb

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	readVerbs = []string{
		"select", "with", "values", "table", "(", "show", "explain", "describe", "desc", "help", "checksum", "use", "set",
		"begin", "start", "commit", "rollback", "savepoint", "release", "lock", "unlock",
	}
	dataVerbs = []string{"insert", "update", "delete", "replace", "call"}
	// blockVerbs open a statement that holds others.
	blockVerbs = []string{"if", "case", "while", "loop", "repeat", "for", "declare"}

	// unsafeCharsets use a quote or a backslash as part of other characters, so the server would
	// split a text otherwise than the guard.
	unsafeCharsets = []string{"big5", "cp932", "gb18030", "gbk", "sjis", "swe7"}
)

// checked is a text that the guard has read.
type checked struct {
	requests []gateway.Request
	// calls marks the statements that can give several results.
	calls []bool
}

// check splits text into statements, and fails unless the rule allows them all.
func check(text string, rule gateway.Rule, database string) (checked, error) {
	whole := checked{[]gateway.Request{{Text: text}}, []bool{true}}
	statements, err := sqltext.Split(text, sqltext.MariaDB())
	if err != nil {
		return whole, gateway.Refusef("The gateway cannot read this statement: %s.", err)
	}
	var split checked
	compound := false
	for _, s := range statements {
		readings, err := s.Readings()
		if err != nil {
			return whole, gateway.Refusef("The gateway cannot read this statement: %s.", err)
		}
		for _, reading := range readings {
			// A routine's body has semicolons, so from here on the text is one statement.
			compound = compound || definesRoutine(reading)
			if !compound && opensBlock(reading) {
				return whole, rule.Refuse("a compound statement outside a routine")
			}
			if err := checkStatement(reading, rule, database); err != nil {
				return whole, err
			}
		}
		if len(statements) > 1 && mentions(s, "sql_mode") && strings.Contains(text, `\`) {
			return whole, rule.Refuse("sql_mode and a backslash among several statements")
		}
		split.requests, split.calls = append(split.requests, gateway.Request{Text: s.Text}), append(split.calls, s.At(0).Is("call"))
	}
	if compound {
		return whole, nil
	}
	return split, nil
}

func definesRoutine(s sqltext.Statement) bool {
	return s.At(0).Is("create", "alter") && slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool {
		return t.Is("procedure", "function", "trigger", "event", "package")
	})
}

func opensBlock(s sqltext.Statement) bool {
	labelled := s.At(1).Is(":") || s.At(0).Is("<")
	return labelled || s.At(0).Is(blockVerbs...) || s.At(0).Is("begin") && len(s.Tokens) > 1 && (len(s.Tokens) > 2 || !s.At(1).Is("work"))
}

// targets is a SET without what cannot name a setting: subqueries, quoted values and a trigger's columns.
func targets(s sqltext.Statement) sqltext.Statement {
	var kept []sqltext.Token
	depth := 0
	for i, token := range s.Tokens {
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth > 0, token.Kind == sqltext.String && s.At(i-1).Is("="), s.At(i-2).Is("new", "old") && s.At(i-1).Is("."):
		default:
			kept = append(kept, token)
		}
	}
	s.Tokens = kept
	return s
}

// mentions finds a name however it is quoted, other than as a user's variable.
func mentions(s sqltext.Statement, names ...string) bool {
	for i, token := range s.Tokens {
		qualified := s.At(i-1).Is(".") || s.At(i-1).Is("@") && s.At(i-2).Is("@")
		if token.Kind == sqltext.String && qualified && strings.Contains(token.Value, `\`) {
			return true
		}
		if slices.Contains(names, strings.ToLower(token.Value)) && (qualified || !s.At(i-1).Is("@")) {
			return true
		}
	}
	return false
}

func checkStatement(s sqltext.Statement, rule gateway.Rule, database string) error {
	verb := s.At(0)
	switch {
	case len(s.Tokens) == 0:
		return nil
	case s.Has("load", "data") || s.Has("load", "xml"):
		return rule.Refuse("LOAD DATA")
	case verb.Is("use"):
		return checkDatabase(strings.TrimSpace(nameAfter(s)), database)
	// SQL from a string would pass unread, and a connection's id upstream is not the client's.
	case verb.Is("prepare", "execute", "kill", "grant", "revoke"), s.Has("execute", "immediate"):
		return rule.Refuse(verb.Value)
	case verb.Is("alter", "create", "drop", "rename") && s.At(1).Is("user"), verb.Is("set") && (mentions(targets(s), "password") || s.At(1).Is("statement")):
		return rule.Refuse("changing a login, or SET STATEMENT")
	case rule == gateway.Anything:
		return nil
	case !verb.Is(readVerbs...) && (rule == gateway.ReadOnly || !verb.Is(dataVerbs...)):
		return rule.Refuse(verb.Value)
	case verb.Is("start") && !s.At(1).Is("transaction"):
		return rule.Refuse("this START")
	case s.Has("outfile"), s.Has("dumpfile"), s.Has("load_file"), slices.ContainsFunc(s.Tokens, isFileFunction):
		return rule.Refuse("the server's files")
	case s.Has("["), s.Has(`\`):
		return rule.Refuse(`[ or \ outside quotes`)
	case rule == gateway.ReadOnly && (s.Has("read", "write") || verb.Is("lock") && s.Has("write")):
		return rule.Refuse("write")
	case verb.Is("set"):
		return checkSet(s, rule)
	}
	return nil
}

func isFileFunction(t sqltext.Token) bool {
	return t.Kind == sqltext.Name && strings.EqualFold(t.Value, "load_file")
}

// nameAfter is the one name after a verb, as it is written.
func nameAfter(s sqltext.Statement) string {
	first, last := s.At(1), s.At(len(s.Tokens)-1)
	if len(s.Tokens) == 2 && first.Kind != sqltext.Word {
		return first.Value
	}
	return s.Source(first, last)
}

func checkDatabase(asked, granted string) error {
	if asked != granted {
		return gateway.Refusef("This grant is for the database %s alone.", granted)
	}
	return nil
}

func checkSet(s sqltext.Statement, rule gateway.Rule) error {
	if mentions(targets(s), "global", "persist", "persist_only", "role", "sql_log_bin", "authorization") ||
		rule == gateway.ReadOnly && mentions(targets(s), "tx_read_only", "transaction_read_only") {
		return rule.Refuse("this SET")
	}
	if mentions(s, "names", "charset", "character", "char") && mentions(s, unsafeCharsets...) {
		return rule.Refuse("this character set")
	}
	for i, token := range s.Tokens {
		value := s.At(i + 2)
		isLiteral := s.At(i+1).Is("=") && value.Kind != sqltext.Symbol && strings.HasPrefix(strings.ToLower(value.Value), "utf8") && (i+3 == len(s.Tokens) || s.At(i+3).Is(","))
		if strings.EqualFold(token.Value, "character_set_client") && !isLiteral || token.Kind == sqltext.String && strings.Contains(token.Value, `\`) && mentions(s, "names", "charset", "character", "char") {
			return rule.Refuse("this character set")
		}
	}
	return nil
}
