package sqltext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// everyVersion is the highest version in a /*! comment that both MariaDB and MySQL always run.
	everyVersion = 50699
	// noVersion opens a comment that no server runs. mariadb-dump starts with one, for its client.
	noVersion = "/*M!999999"
	// maxOpeningBytes is the length of the longest opening of an executable comment.
	maxOpeningBytes = len(noVersion)
	// maxConditions bounds the readings of one statement, which double with each condition.
	maxConditions = 4

	asciiDelete = 0x7f
)

// executable matches the opening of a comment that holds SQL. An M keeps it from MySQL, and a version from older servers.
var executable = regexp.MustCompile(`^/\*M?!(\d{5,6})?`)

// MariaDB is the dialect of MariaDB and MySQL, with backslash escapes on. It reads what is inside an
// executable comment as SQL, and refuses what servers could read in two ways. Each text needs a new one.
func MariaDB() Dialect { return (&mariadbLexer{}).next }

// MariaDBDump is MariaDB for text that is rewritten and not judged. Where servers differ, it takes the usual reading.
func MariaDBDump() Dialect { return (&mariadbLexer{lenient: true}).next }

// MariaDBUnder is MariaDBDump for text that a server has read with this value of sql_mode.
func MariaDBUnder(sqlMode string) Dialect {
	modes := strings.Split(sqlMode, ",")
	return (&mariadbLexer{
		lenient:       true,
		noBackslashes: slices.Contains(modes, "NO_BACKSLASH_ESCAPES"),
		ansiQuotes:    slices.Contains(modes, "ANSI_QUOTES"),
	}).next
}

type mariadbLexer struct {
	lenient, noBackslashes, ansiQuotes bool
	// commentEnd is the offset of the */ that ends the executable comment that the lexer is in, or 0.
	commentEnd int
	// condition is the opening of that comment, if only some servers run it.
	condition string
}

func (l *mariadbLexer) inExecutable() bool { return l.commentEnd > 0 }

func (l *mariadbLexer) next(text string, i int) (Token, error) {
	i, err := l.gap(text, i)
	if err != nil || i == len(text) {
		return Token{}, err
	}
	token, err := l.token(text, i)
	// A server that skips the comment ends it at the first */, quoted or not. This refusal outranks the token's own.
	if l.inExecutable() && (token.End > l.commentEnd || token.Is(";")) {
		return Token{}, errors.New("an executable comment ends inside a quote, or holds a semicolon")
	}
	if err != nil {
		return Token{}, err
	}
	token.Condition = l.condition
	return token, nil
}

func (l *mariadbLexer) token(text string, i int) (Token, error) {
	switch c := text[i]; {
	case c == '`', c == '"' && l.ansiQuotes:
		return quoted(Name, text, i, backslashIsPlain)
	case l.noBackslashes && (c == '\'' || c == '"'):
		return quoted(String, text, i, backslashIsPlain)
	case c == '\'':
		return quoted(String, text, i, backslashEscapes)
	case c == '"':
		return l.doubleQuoted(text, i)
	case isDigit(c):
		return number(text, i), nil
	case isLetter(c) || c == '$':
		return word(text, i), nil
	}
	return symbol(text, i), nil
}

// doubleQuoted reads a string. Under ANSI_QUOTES it would be a name, which must end at the same place.
func (l *mariadbLexer) doubleQuoted(text string, i int) (Token, error) {
	asString, err := quoted(String, text, i, backslashEscapes)
	if l.lenient {
		return asString, err
	}
	asName, _ := quoted(Name, text, i, backslashIsPlain) // One that is not closed has an End of 0.
	if asName.End != asString.End {
		return asString, errors.New(`a double-quoted text holds \", which ANSI_QUOTES reads otherwise`)
	}
	return asString, err
}

// gap skips spaces and comments, and steps into and out of executable comments.
func (l *mariadbLexer) gap(text string, i int) (int, error) {
	for i < len(text) {
		rest := text[i:]
		isLineComment := startsLineComment(rest)
		isBlockComment := strings.HasPrefix(rest, "/*")
		switch {
		case l.inExecutable() && i == l.commentEnd:
			l.commentEnd, l.condition = 0, ""
			i += len("*/")
		case l.lenient && strings.HasPrefix(rest, "*/"):
			i += len("*/")
		case l.lenient && isBlockComment && executableOpening(rest) != "":
			i += len(executableOpening(rest))
		case isSpace(rest[0]):
			i++
		case !isLineComment && !isBlockComment:
			return i, nil
		case l.inExecutable():
			return i, errors.New("an executable comment holds another comment")
		case isLineComment:
			i = skip(text, i, func(c byte) bool { return c != '\n' && c != 0 })
		default:
			next, err := l.blockComment(text, i)
			if err != nil {
				return i, err
			}
			i = next
		}
	}
	return i, nil
}

// startsLineComment looks for # or --. Two dashes count only before a space, a control character or the end.
func startsLineComment(text string) bool {
	if after, ok := strings.CutPrefix(text, "--"); ok {
		return after == "" || after[0] <= ' ' || after[0] == asciiDelete
	}
	return text[0] == '#'
}

func executableOpening(text string) string {
	return executable.FindString(text[:min(len(text), maxOpeningBytes)])
}

// blockComment gives the offset to go on from: after a plain comment, or after the opening of an executable one.
func (l *mariadbLexer) blockComment(text string, start int) (int, error) {
	bodyStart := start + len("/*")
	length := strings.Index(text[bodyStart:], "*/")
	if length < 0 {
		return 0, errUnterminated
	}
	end := bodyStart + length
	opening := executableOpening(text[start:])
	// A comment within an executable one takes the first */ for its own. They can even share its star.
	if opening != "" && strings.Contains(text[bodyStart:end+1], "/*") {
		return 0, errUnterminated
	}
	if opening == "" || opening == noVersion {
		return end + len("*/"), nil
	}
	l.commentEnd = end
	if !runsEverywhere(opening) {
		l.condition = opening
	}
	return start + len(opening), nil
}

// runsEverywhere reports whether every server runs the executable comment that has this opening.
func runsEverywhere(opening string) bool {
	digits, forMySQLToo := strings.CutPrefix(opening, "/*!")
	version, _ := strconv.Atoi(digits) // An opening without a version counts as 0.
	return forMySQLToo && version <= everyVersion
}

// Readings gives the statement as each server might see it, by which conditional comments it runs.
func (s Statement) Readings() ([]Statement, error) {
	var conditions []string
	for _, token := range s.Tokens {
		if token.Condition == "" || slices.Contains(conditions, token.Condition) {
			continue
		}
		if len(conditions) == maxConditions {
			return nil, fmt.Errorf("it has comments for more than %d server versions", maxConditions)
		}
		conditions = append(conditions, token.Condition)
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
