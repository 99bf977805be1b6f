// Package sqltext splits SQL into tokens as the servers do, so that nothing hides in a comment or a string.
package sqltext

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Kind is the class of a token.
type Kind int

// The kinds of token.
const (
	Word Kind = iota
	// Name is a quoted identifier.
	Name
	String
	Symbol
)

// Token is a piece of a statement. The Value of a Word is in lower case, and that of a Name or
// a String is what stands between its quotes.
type Token struct {
	Kind       Kind
	Value      string
	Start, End int
	// Condition is the opening of the comment that holds the token, if only some servers run it.
	Condition string
}

// Is reports whether the token is one of the keywords or symbols.
func (t Token) Is(any ...string) bool {
	return (t.Kind == Word || t.Kind == Symbol) && slices.Contains(any, t.Value)
}

// Statement is the text between two semicolons.
type Statement struct {
	Text   string
	Tokens []Token
	source string
}

// Source is the text from one token to another, as it was written.
func (s Statement) Source(first, last Token) string {
	return s.source[first.Start:max(first.Start, last.End)]
}

// At is the ith token, or one that matches nothing.
func (s Statement) At(i int) Token {
	if i < 0 || i >= len(s.Tokens) {
		return Token{Kind: Symbol}
	}
	return s.Tokens[i]
}

// Has reports whether the keywords stand next to each other anywhere.
func (s Statement) Has(words ...string) bool {
	for i := range s.Tokens {
		n := 0
		for n < len(words) && s.At(i+n).Is(words[n]) {
			n++
		}
		if n == len(words) {
			return true
		}
	}
	return false
}

// MaxTokens bounds the memory that one text can take.
const MaxTokens = 500_000

var errUnterminated = errors.New("a quote or a comment is not closed")

// Dialect finds the next token at or after i, or gives one with an End of 0 if there is none.
type Dialect func(text string, i int) (Token, error)

// Split gives the statements that are not empty. A single one keeps the whole text.
func Split(text string, next Dialect) (statements []Statement, err error) {
	var tokens []Token
	cut := func() {
		if len(tokens) > 0 {
			statements = append(statements, Statement{text[tokens[0].Start:tokens[len(tokens)-1].End], tokens, text})
		}
		tokens = nil
	}
	for i, count := 0, 0; ; count++ {
		token, err := next(text, i)
		switch {
		case err != nil:
			return nil, err
		case count > MaxTokens:
			return nil, fmt.Errorf("it has more than %d tokens", MaxTokens)
		case token.End == 0:
			if cut(); len(statements) == 1 {
				statements[0].Text = text
			}
			return statements, nil
		case token.Is(";"):
			cut()
		default:
			tokens = append(tokens, token)
		}
		i = token.End
	}
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' || c >= utf8.RuneSelf }
func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isSpace(c byte) bool  { return c == ' ' || c >= '\t' && c <= '\r' }

func skip(text string, i int, while func(byte) bool) int {
	for i < len(text) && while(text[i]) {
		i++
	}
	return i
}

func word(text string, start int) Token {
	end := skip(text, start, func(c byte) bool { return isLetter(c) || isDigit(c) || c == '$' })
	return Token{Word, strings.ToLower(text[start:end]), start, end, ""}
}

// number stops at a letter, which may start a token of its own, as in 1into.
func number(text string, start int) Token {
	end := skip(text, start, isDigit)
	if end+1 < len(text) && text[end]|0x20 == 'e' && isDigit(text[end+1]) {
		end = skip(text, end+1, isDigit)
	}
	return Token{Word, text[start:end], start, end, ""}
}

// quoted reads from the quote at open to its match. A doubled quote stands for one.
func quoted(kind Kind, text string, start, open int, backslashes bool) (Token, error) {
	quote := text[open]
	for i := open + 1; i < len(text); i++ {
		switch {
		case backslashes && text[i] == '\\', text[i] == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case text[i] == quote:
			return Token{kind, text[open+1 : i], start, i + 1, ""}, nil
		}
	}
	return Token{}, errUnterminated
}
