package mariadb

import (
	"math"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// tokenise reads the whole of a definition that the server has stored.
func tokenise(text, sqlMode string) sqltext.Statement {
	return sqltext.Head(text, sqltext.MariaDBUnder(sqlMode), math.MaxInt)
}

// nameOf gives the identifier that a token spells, with or without quotes.
func nameOf(s sqltext.Statement, t sqltext.Token) string {
	if t.Kind != sqltext.Name {
		return s.Source(t, t)
	}
	quote := s.Text[t.Start : t.Start+1]
	return strings.ReplaceAll(t.Value, quote+quote, quote)
}

// find gives the first place, from start on and outside any bracket that opens there, of one of the words. It gives -1 if none.
func find(s sqltext.Statement, start int, words ...string) int {
	depth := 0
	for i := start; i < len(s.Tokens); i++ {
		switch token := s.Tokens[i]; {
		case depth == 0 && token.Is(words...):
			return i
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		}
	}
	return -1
}

// span is a run of tokens.
type span struct{ first, last int }

// replacements are texts for runs of tokens, by the place at which each run starts.
type replacements map[int]replacement

type replacement struct {
	tokens int
	with   string
}

func (r replacements) put(at span, with string) {
	r[at.first] = replacement{tokens: at.last - at.first + 1, with: with}
}

// at is for Statement.Rewrite.
func (r replacements) at(i int) (int, string) { return r[i].tokens, r[i].with }

// namesSequence reports whether the token at i starts the name of a sequence in a call.
func namesSequence(s sqltext.Statement, i int) bool {
	return s.At(i-1).Is("(") && s.At(i-2).Is("nextval", "lastval", "setval")
}
