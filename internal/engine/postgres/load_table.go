package postgres

import (
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// generation is the clause that makes a column generated, as a run of tokens.
type generation struct {
	column        string
	start, length int
}

// createWithGenerated makes a table even if the server refuses a generated column, as it does once the function
// behind that has stopped being immutable. It gives up one expression if that is enough, or else all.
func (l *loader) createWithGenerated(ctx context.Context, s sqltext.Statement) error {
	refused, err := l.build(ctx, s.Text)
	if refused == nil {
		return err
	}
	dot := slices.IndexFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is(".") })
	table, _ := qualifiedAt(s, dot-1)
	all := generations(s)
	for _, dropped := range append(slices.Collect(slices.Chunk(all, 1)), all) {
		refusedAgain, err := l.build(ctx, withoutGenerations(s, dropped))
		if err != nil {
			return err
		}
		if refusedAgain == nil {
			for _, g := range dropped {
				l.omitGenerated(table, g.column, refused.Message)
			}
			return nil
		}
	}
	return refused
}

// generations finds each GENERATED ALWAYS AS (…) in a CREATE TABLE, with the STORED and the NOT NULL after it.
func generations(s sqltext.Statement) []generation {
	var found []generation
	var column string
	depth := 0
	for i, token := range s.Tokens {
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth == 1 && s.At(i-1).Is("(", ","):
			column = nameAt(s, i)
		case depth == 1 && token.Is("generated") && s.At(i+1).Is("always") && s.At(i+3).Is("("):
			_, after := nest(s.Tokens[i+4:])
			end := len(s.Tokens) - len(after)
			for s.At(end).Is("stored", "not", "null") {
				end++
			}
			found = append(found, generation{column: column, start: i, length: end - i})
		}
	}
	return found
}

func withoutGenerations(s sqltext.Statement, dropped []generation) string {
	return s.Rewrite(func(i int) (int, string) {
		for _, g := range dropped {
			if g.start == i {
				return g.length, ""
			}
		}
		return 0, ""
	})
}
