package sqltext

import (
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// Head is a statement with its first n tokens, or as many as can be read.
func Head(text string, next Dialect, n int) Statement {
	s := Statement{Text: text, source: text}
	for i := 0; len(s.Tokens) < n; {
		token, err := next(text, i)
		if err != nil || token.End == 0 {
			break
		}
		s.Tokens, i = append(s.Tokens, token), token.End
	}
	return s
}

// Rewrite replaces runs of tokens. At each token, replace gives how many to replace, and with what.
func (s Statement) Rewrite(replace func(i int) (n int, with string)) string {
	var rewritten strings.Builder
	copied := 0
	for i := 0; i < len(s.Tokens); i++ {
		if n, with := replace(i); n > 0 && i+n <= len(s.Tokens) {
			rewritten.WriteString(s.Text[copied:s.Tokens[i].Start] + with)
			i += n - 1
			copied = s.Tokens[i].End
		}
	}
	if copied == 0 {
		return s.Text
	}
	return rewritten.String() + s.Text[copied:]
}

// OneDatabase follows which database a dump says it is of, and refuses a second.
type OneDatabase struct {
	Name string
	used bool
}

// Use notes that the dump has put something in its database.
func (d *OneDatabase) Use() { d.used = true }

// Switch notes that the dump names a database.
func (d *OneDatabase) Switch(line int, name string) error {
	if d.used && name != d.Name {
		return fault.New(fault.Invalid, "Line %d: the dump goes on to another database, %.100s. An import takes one.", line, name)
	}
	d.Name = name
	return nil
}
