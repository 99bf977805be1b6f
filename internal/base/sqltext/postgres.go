package sqltext

import (
	"errors"
	"strings"
)

// ErrEscapedName refuses a name that PostgreSQL would accept, but whose escapes could hide any other.
var ErrEscapedName = errors.New(`a name is spelt with U&"…"`)

// Postgres is PostgreSQL's dialect, with standard_conforming_strings on.
func Postgres(text string, i int) (Token, error) {
	i, err := postgresGap(text, i)
	if err != nil || i == len(text) {
		return Token{}, err
	}
	c, rest := text[i], text[i+1:]
	switch {
	case c == '\'':
		return quoted(String, text, i, backslashIsPlain)
	case c == '"':
		return quoted(Name, text, i, backslashIsPlain)
	case lower(c) == 'e' && strings.HasPrefix(rest, "'"):
		return escapeString(text, i)
	case lower(c) == 'u' && strings.HasPrefix(rest, `&"`):
		return Token{}, ErrEscapedName
	case c == '$':
		return dollarQuoted(text, i)
	case isDigit(c):
		return number(text, i), nil
	case isLetter(c):
		return word(text, i), nil
	}
	return symbol(text, i), nil
}

// dollarQuoted reads $tag$…$tag$. A dollar sign that opens no quote, as in $1, is a symbol.
func dollarQuoted(text string, start int) (Token, error) {
	tagEnd := skip(text, start+1, func(c byte) bool { return isLetter(c) || isDigit(c) })
	if tagEnd == len(text) || text[tagEnd] != '$' || isDigit(text[start+1]) {
		return symbol(text, start), nil
	}
	quote := text[start : tagEnd+1]
	body, _, closed := strings.Cut(text[start+len(quote):], quote)
	if !closed {
		return Token{}, errUnterminated
	}
	return Token{Kind: String, Value: body, Start: start, End: start + len(body) + 2*len(quote)}, nil
}

// escapeString reads E'…'. A string on a later line continues it, and backslashes escape there too.
func escapeString(text string, start int) (Token, error) {
	partStart := start + len("E")
	for {
		part, err := quoted(String, text, partStart, backslashEscapes)
		if err != nil {
			return Token{}, err
		}
		// An open comment is reported when the next token is read.
		partStart, _ = postgresGap(text, part.End)
		if !strings.HasPrefix(text[partStart:], "'") {
			return Token{Kind: String, Value: text[start+len("E'") : part.End-1], Start: start, End: part.End}, nil
		}
	}
}

// postgresGap skips spaces and comments. Block comments nest.
func postgresGap(text string, i int) (int, error) {
	depth := 0
	for i < len(text) {
		rest := text[i:]
		switch {
		case strings.HasPrefix(rest, "/*"):
			depth++
			i += len("/*")
		case depth > 0 && strings.HasPrefix(rest, "*/"):
			depth--
			i += len("*/")
		case depth > 0 || isSpace(text[i]):
			i++
		case strings.HasPrefix(rest, "--"):
			i = skip(text, i, func(c byte) bool { return c != '\n' && c != '\r' })
		default:
			return i, nil
		}
	}
	if depth > 0 {
		return i, errUnterminated
	}
	return i, nil
}
