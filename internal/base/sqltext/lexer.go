package sqltext

import (
	"errors"
	"strings"
	"unicode/utf8"
)

var errUnterminated = errors.New("a quote or a comment is not closed")

// lower folds an ASCII letter. It turns no other byte into a letter.
func lower(c byte) byte { return c | 0x20 }

// isLetter counts the underscore and every byte beyond ASCII, as both servers do.
func isLetter(c byte) bool {
	return lower(c) >= 'a' && lower(c) <= 'z' || c == '_' || c >= utf8.RuneSelf
}
func isDigit(c byte) bool    { return c >= '0' && c <= '9' }
func isSpace(c byte) bool    { return c == ' ' || c >= '\t' && c <= '\r' }
func isWordByte(c byte) bool { return isLetter(c) || isDigit(c) || c == '$' }

// skip gives the first offset, from i on, at which while does not hold.
func skip(text string, i int, while func(byte) bool) int {
	for i < len(text) && while(text[i]) {
		i++
	}
	return i
}

func word(text string, start int) Token {
	end := skip(text, start, isWordByte)
	return Token{Kind: Word, Value: strings.ToLower(text[start:end]), Start: start, End: end}
}

// number stops at a letter, which may start a token of its own, as in 1into.
func number(text string, start int) Token {
	end := skip(text, start, isDigit)
	if end+1 < len(text) && lower(text[end]) == 'e' && isDigit(text[end+1]) {
		end = skip(text, end+1, isDigit)
	}
	return Token{Kind: Word, Value: text[start:end], Start: start, End: end}
}

func symbol(text string, start int) Token {
	return Token{Kind: Symbol, Value: text[start : start+1], Start: start, End: start + 1}
}

// escaping says whether a backslash between quotes escapes the next character.
type escaping bool

const (
	backslashEscapes escaping = true
	backslashIsPlain escaping = false
)

// quoted reads from the quote at start to its match. A doubled quote stands for one.
func quoted(kind Kind, text string, start int, mode escaping) (Token, error) {
	quote := text[start]
	for i := start + 1; i < len(text); i++ {
		switch {
		case mode == backslashEscapes && text[i] == '\\':
			i++
		case text[i] == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case text[i] == quote:
			return Token{Kind: kind, Value: text[start+1 : i], Start: start, End: i + 1}, nil
		}
	}
	return Token{}, errUnterminated
}
