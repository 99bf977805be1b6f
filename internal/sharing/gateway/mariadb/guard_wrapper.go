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
			return s, g.rule.Refuse("SET STATEMENT with a value other than a number, a string or a word")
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

// endOfSettings finds the FOR of a SET STATEMENT, and takes no expression for a value. One can hold a FOR of
// its own, as NEXT VALUE FOR and @for do, and a subquery there can crash the server.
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

// endOfValue passes over a number, a string, a word or a placeholder.
func endOfValue(s sqltext.Statement, i int) (int, bool) {
	if s.At(i).Is("-", "+") {
		i++
	}
	first := s.At(i)
	switch {
	case first.Is("for"):
		return 0, false
	case isNumber(first) && s.At(i+1).Is(".") && isNumber(s.At(i+2)):
		return i + 3, true
	case first.Is(".") && isNumber(s.At(i+1)):
		return i + 2, true
	default:
		return i + 1, first.Kind != sqltext.Symbol || first.Is("?")
	}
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
