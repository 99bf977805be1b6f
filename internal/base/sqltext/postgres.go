package sqltext

import (
	"errors"
	"strings"
)

// Postgres is PostgreSQL's dialect, with standard_conforming_strings on.
func Postgres(text string, i int) (Token, error) {
	i, err := postgresGap(text, i)
	if err != nil || i == len(text) {
		return Token{}, err
	}
	switch c, rest := text[i], text[i+1:]; {
	case c == '\'':
		return quoted(String, text, i, i, false)
	case c == '"':
		return quoted(Name, text, i, i, false)
	case c|0x20 == 'e' && strings.HasPrefix(rest, "'"):
		return escapeString(text, i)
	case c|0x20 == 'u' && strings.HasPrefix(rest, `&"`):
		return Token{}, errors.New(`a name is spelt with U&"…"`)
	case c == '$':
		if tag := skip(text, i+1, func(c byte) bool { return isLetter(c) || isDigit(c) }); tag < len(text) && text[tag] == '$' && !isDigit(rest[0]) {
			body, _, closed := strings.Cut(text[tag+1:], text[i:tag+1])
			if !closed {
				return Token{}, errUnterminated
			}
			return Token{String, body, i, tag + 1 + len(body) + tag + 1 - i, ""}, nil
		}
	case isDigit(c):
		return number(text, i), nil
	case isLetter(c):
		return word(text, i), nil
	}
	return Token{Symbol, text[i : i+1], i, i + 1, ""}, nil
}

// escapeString reads E'…'. A string on a later line continues it, and keeps its backslashes.
func escapeString(text string, start int) (Token, error) {
	for open := start + 1; ; {
		token, err := quoted(String, text, start, open, true)
		if err != nil {
			return token, err
		}
		next, _ := postgresGap(text, token.End)
		if next == len(text) || text[next] != '\'' {
			token.Value = text[start+2 : token.End-1]
			return token, nil
		}
		open = next
	}
}

// postgresGap skips spaces and comments. Block comments nest.
func postgresGap(text string, i int) (int, error) {
	for depth := 0; i < len(text); {
		switch rest := text[i:]; {
		case strings.HasPrefix(rest, "/*"):
			depth, i = depth+1, i+2
		case depth > 0 && strings.HasPrefix(rest, "*/"):
			depth, i = depth-1, i+2
		case depth > 0 || isSpace(text[i]):
			i++
		case strings.HasPrefix(rest, "--"):
			i = skip(text, i, func(c byte) bool { return c != '\n' && c != '\r' })
		default:
			return i, nil
		}
		if depth > 0 && i >= len(text) {
			return len(text), errUnterminated
		}
	}
	return i, nil
}
