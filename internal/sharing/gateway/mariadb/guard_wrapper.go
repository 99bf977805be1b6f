package mariadb

import (
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// unwrap judges the settings of each SET STATEMENT … FOR that s starts with, and gives the statement that they are for.
func (g *guard) unwrap(s sqltext.Statement) (sqltext.Statement, error) {
	// A routine may have a variable that is called statement.
	for s.At(0).Is("set") && s.At(1).Is("statement") && !s.At(2).Is("=", ":") {
		forAt, found := endOfSettings(s)
		if !found {
			return s, g.rule.Refuse("SET STATEMENT in this form: put a value that is an expression in parentheses")
		}
		asSet := s
		asSet.Tokens = slices.Concat(s.Tokens[:1], s.Tokens[2:forAt])
		if err := g.checkStatement(asSet); err != nil {
			return s, err
		}
		// The server may read a prepared statement again as it runs it, and by then the mode is another.
		if g.hasBackslash && mentions(asSet, "sql_mode") {
			return s, g.rule.Refuse("SET STATEMENT with sql_mode and a backslash")
		}
		s.Tokens = s.Tokens[forAt+1:]
	}
	return s, nil
}

// endOfSettings finds the FOR of a SET STATEMENT. An expression can hold that word too, as NEXT VALUE FOR and
// @for do, so this reads only the forms in which the server cannot take another FOR for the end.
func endOfSettings(s sqltext.Statement) (forAt int, found bool) {
	for nameAt := 2; ; {
		valueAt, found := startOfValue(s, nameAt)
		if !found {
			return 0, false
		}
		end, found := endOfValue(s, valueAt)
		if !found {
			return 0, false
		}
		if last, next := s.At(end-1), s.At(end); !next.Is(",") {
			// To the server, 1for is a name.
			isJoined := last.Kind == sqltext.Word && last.End == next.Start
			return end, next.Is("for") && !isJoined
		}
		nameAt = end + 1
	}
}

// startOfValue passes over a name, and its = or :=.
func startOfValue(s sqltext.Statement, nameAt int) (int, bool) {
	kind := s.At(nameAt).Kind
	equalsAt := nameAt + 1
	if s.At(equalsAt).Is(":") {
		equalsAt++
	}
	return equalsAt + 1, (kind == sqltext.Word || kind == sqltext.Name) && s.At(equalsAt).Is("=")
}

// endOfValue passes over a literal, a word, a placeholder, a call, or anything in parentheses.
func endOfValue(s sqltext.Statement, i int) (int, bool) {
	if s.At(i).Is("-", "+") {
		i++
	}
	first := s.At(i)
	switch {
	case first.Is("("):
		return endOfParentheses(s, i)
	case first.Is("for"):
		return 0, false
	case first.Kind == sqltext.Word && s.At(i+1).Is("("):
		return endOfParentheses(s, i+1)
	case isNumber(first) && s.At(i+1).Is(".") && isNumber(s.At(i+2)):
		return i + 3, true
	case first.Is(".") && isNumber(s.At(i+1)):
		return i + 2, true
	default:
		return i + 1, first.Kind != sqltext.Symbol || first.Is("?")
	}
}

func endOfParentheses(s sqltext.Statement, open int) (int, bool) {
	depth := 0
	for i := open; i < len(s.Tokens); i++ {
		switch token := s.Tokens[i]; {
		case token.Is("["):
			return 0, false // In the mode MSSQL this opens a quoted name, which may hold a parenthesis.
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		}
		if depth == 0 {
			return i + 1, true
		}
	}
	return 0, false
}

func isNumber(t sqltext.Token) bool {
	return t.Kind == sqltext.Word && t.Value[0] >= '0' && t.Value[0] <= '9'
}

// analysed gives the statement that an ANALYZE runs and measures. Any other, ANALYZE TABLE too, is given back as it is.
func analysed(s sqltext.Statement) sqltext.Statement {
	start := 1
	if s.At(1).Is("format") && s.At(2).Is("=") {
		start = 4
	}
	if s.At(0).Is("analyze") && s.At(start).Is("select", "with", "(", "insert", "update", "delete", "replace") {
		s.Tokens = s.Tokens[start:]
	}
	return s
}
