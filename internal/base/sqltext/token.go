// Package sqltext splits SQL into tokens as the servers do, so that nothing hides in a comment or a string.
package sqltext

import "slices"

// Kind is the class of a token.
type Kind int

// The kinds of token.
const (
	// Word is a keyword, a number or an identifier without quotes.
	Word Kind = iota
	// Name is a quoted identifier.
	Name
	String
	Symbol
)

// Token is a piece of a statement.
type Token struct {
	Kind Kind
	// Value is in lower case for a Word. For a Name or a String it is what stands between the quotes.
	Value string
	// Start and End are byte offsets in the text that was read.
	Start, End int
	// Condition is the opening of the comment that holds the token, if only some servers run that comment.
	Condition string
}

// Is reports whether the token is one of the keywords or symbols. A quoted token never is.
func (t Token) Is(values ...string) bool {
	return (t.Kind == Word || t.Kind == Symbol) && slices.Contains(values, t.Value)
}

// Dialect finds the next token at or after i. If there is none, it gives a token whose End is 0.
type Dialect func(text string, i int) (Token, error)
