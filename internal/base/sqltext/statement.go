package sqltext

import (
	"fmt"
	"strings"
)

// MaxTokens bounds the memory that one text can take.
const MaxTokens = 500_000

// Statement is the text between two semicolons.
type Statement struct {
	Text   string
	Tokens []Token
	// source is the whole text that was read, to which the tokens' offsets refer.
	source string
}

// Split gives the statements that are not empty. If there is only one, its Text is the whole text.
func Split(text string, next Dialect) ([]Statement, error) {
	var statements []Statement
	var tokens []Token
	endStatement := func() {
		if len(tokens) == 0 {
			return
		}
		first, last := tokens[0], tokens[len(tokens)-1]
		statements = append(statements, Statement{Text: text[first.Start:last.End], Tokens: tokens, source: text})
		tokens = nil
	}
	for i, count := 0, 0; ; count++ {
		token, err := next(text, i)
		if err != nil {
			return nil, err
		}
		if count > MaxTokens {
			return nil, fmt.Errorf("it has more than %d tokens", MaxTokens)
		}
		if token.End == 0 {
			break
		}
		if token.Is(";") {
			endStatement()
		} else {
			tokens = append(tokens, token)
		}
		i = token.End
	}
	endStatement()
	if len(statements) == 1 {
		statements[0].Text = text
	}
	return statements, nil
}

// Head takes the whole text as one statement, and reads its first n tokens, or as many as can be read.
func Head(text string, next Dialect, n int) Statement {
	s := Statement{Text: text, source: text}
	for i := 0; len(s.Tokens) < n; {
		token, err := next(text, i)
		if err != nil || token.End == 0 {
			break
		}
		s.Tokens = append(s.Tokens, token)
		i = token.End
	}
	return s
}

// Source is the text from one token to another, as it was written.
func (s Statement) Source(first, last Token) string {
	return s.source[first.Start:max(first.Start, last.End)]
}

// At is the token at i. Out of range, it is a token that matches nothing.
func (s Statement) At(i int) Token {
	if i < 0 || i >= len(s.Tokens) {
		return Token{Kind: Symbol}
	}
	return s.Tokens[i]
}

// Has reports whether the keywords stand next to each other anywhere.
func (s Statement) Has(words ...string) bool {
	for i := range s.Tokens {
		matched := 0
		for matched < len(words) && s.At(i+matched).Is(words[matched]) {
			matched++
		}
		if matched == len(words) {
			return true
		}
	}
	return false
}

// Rewrite replaces runs of tokens in a statement that came from Head. At each token, replace gives
// how many tokens to replace from there, and with what. Zero leaves the token as it is.
func (s Statement) Rewrite(replace func(i int) (n int, with string)) string {
	var rewritten strings.Builder
	copied := 0
	for i := 0; i < len(s.Tokens); i++ {
		n, with := replace(i)
		if n <= 0 || i+n > len(s.Tokens) {
			continue
		}
		rewritten.WriteString(s.Text[copied:s.Tokens[i].Start] + with)
		i += n - 1
		copied = s.Tokens[i].End
	}
	if copied == 0 {
		return s.Text
	}
	return rewritten.String() + s.Text[copied:]
}
