package sqltext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// everyVersion is the highest version in a /*! comment that both MariaDB and MySQL always run.
const everyVersion = 50699

// noVersion opens a comment that no server runs. mariadb-dump starts with one, for its client.
const noVersion = "/*M!999999"

var executable = regexp.MustCompile(`^/\*(M?)!(\d{5,6})?`)

// MariaDB is the dialect of MariaDB and MySQL, with backslash escapes on. It serves for one text.
// What is inside an executable comment is read as SQL.
func MariaDB() Dialect {
	var l mariadbLexer
	return l.next
}

// MariaDBDump is MariaDB for text that is rewritten and not judged. It reads what servers differ on as they usually do.
func MariaDBDump() Dialect { return (&mariadbLexer{lenient: true}).next }

type mariadbLexer struct {
	lenient bool
	// commentEnd is where the executable comment that the lexer is in ends, and condition its opening.
	commentEnd int
	condition  string
}

func (l *mariadbLexer) next(text string, i int) (token Token, err error) {
	if i, err = l.gap(text, i); err != nil || i == len(text) {
		return Token{}, err
	}
	switch c := text[i]; {
	case c == '\'':
		token, err = quoted(String, text, i, i, true)
	case c == '`':
		token, err = quoted(Name, text, i, i, false)
	case c == '"':
		token, err = quoted(String, text, i, i, true)
		if asName, _ := quoted(Name, text, i, i, false); asName.End != token.End && !l.lenient {
			err = errors.New(`a double-quoted text holds \", which ANSI_QUOTES reads otherwise`)
		}
	case isDigit(c):
		token = number(text, i)
	case isLetter(c) || c == '$':
		token = word(text, i)
	default:
		token = Token{Kind: Symbol, Value: text[i : i+1], Start: i, End: i + 1}
	}
	// A server that skips the comment ends it at the first */, quoted or not.
	if token.Condition = l.condition; l.commentEnd > 0 && (token.End > l.commentEnd || token.Is(";")) {
		err = errors.New("an executable comment ends inside a quote, or holds a semicolon")
	}
	return token, err
}

func (l *mariadbLexer) gap(text string, i int) (int, error) {
	for i < len(text) {
		rest := text[i:]
		isLine := rest[0] == '#' || strings.HasPrefix(rest, "--") && (len(rest) == 2 || rest[2] <= ' ' || rest[2] == 0x7f)
		isBlock := strings.HasPrefix(rest, "/*")
		switch {
		case l.commentEnd > 0 && i == l.commentEnd:
			i, l.commentEnd, l.condition = i+2, 0, ""
		case l.lenient && strings.HasPrefix(rest, "*/"):
			i += 2
		case l.lenient && isBlock && executable.MatchString(rest[:min(len(rest), 10)]):
			i += len(executable.FindString(rest[:min(len(rest), 10)]))
		case isSpace(rest[0]):
			i++
		case !isLine && !isBlock:
			return i, nil
		case l.commentEnd > 0:
			return i, errors.New("an executable comment holds another comment")
		case isLine:
			i = skip(text, i, func(c byte) bool { return c != '\n' && c != 0 })
		default:
			length := strings.Index(rest[2:], "*/") + 2
			opening := executable.FindStringSubmatch(rest[:min(len(rest), 10)])
			if length < 2 || opening != nil && strings.Contains(rest[2:length+1], "/*") {
				return i, errUnterminated
			}
			if opening == nil || opening[0] == noVersion {
				i += length + 2
				continue
			}
			if version, _ := strconv.Atoi(opening[2]); opening[1] != "" || version > everyVersion {
				l.condition = opening[0]
			}
			i, l.commentEnd = i+len(opening[0]), i+length
		}
	}
	return i, nil
}

// maxConditions bounds the readings of one statement, which double with each.
const maxConditions = 4

// Readings gives the statement as each server might see it, by which conditional comments it runs.
func (s Statement) Readings() ([]Statement, error) {
	var conditions []string
	for _, token := range s.Tokens {
		if token.Condition != "" && !slices.Contains(conditions, token.Condition) {
			if conditions = append(conditions, token.Condition); len(conditions) > maxConditions {
				return nil, fmt.Errorf("it has comments for more than %d server versions", maxConditions)
			}
		}
	}
	readings := []Statement{s}
	for _, skipped := range conditions {
		for _, reading := range readings {
			reading.Tokens = slices.DeleteFunc(slices.Clone(reading.Tokens), func(t Token) bool { return t.Condition == skipped })
			readings = append(readings, reading)
		}
	}
	return readings, nil
}
