package sqltext

import (
	"bytes"
	"regexp"
)

var dollarQuote = regexp.MustCompile(`^\$([A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$`)

// maxDollarQuoteBytes bounds the search for the end of a dollar quote's tag.
const maxDollarQuoteBytes = 100

// enclosure is the quote or the block comment that a script has opened and not yet closed.
type enclosure struct {
	// closer ends it. It is empty when nothing is open.
	closer string
	// backslashes is set for a quote in which they escape.
	backslashes bool
	// nests is set for a PostgreSQL comment, and inner counts the comments that are open within it.
	nests bool
	inner int
}

// scan goes through part of a line, up to the delimiter if that is in it.
func (s *Script) scan(line []byte) (end int, found bool) {
	for i := 0; i < len(line); {
		c, rest := line[i], line[i:]
		switch {
		case s.open.closer != "":
			i += s.open.skip(rest)
		case c == s.Delimiter[0] && bytes.HasPrefix(rest, []byte(s.Delimiter)):
			return i, true
		case c == '\'' || c == '"' || c == '`' && s.mariadb:
			s.open = enclosure{closer: string(rune(c)), backslashes: s.backslashesEscape(c, line[:i])}
			s.sawSQL = true
			i++
		case c == '#' && s.mariadb, c == '-' && s.startsDashComment(rest):
			return len(line), false
		case c == '/' && s.startsPlainComment(rest):
			s.open = enclosure{closer: "*/", nests: !s.mariadb}
			i += len("/*")
		case c == '$' && !s.mariadb && !endsInWord(line[:i]):
			// A dollar sign that opens no quote leaves the closer empty.
			s.open = enclosure{closer: string(dollarQuote.Find(prefix(rest, maxDollarQuoteBytes)))}
			s.sawSQL = true
			i += max(len(s.open.closer), 1)
		default:
			s.sawSQL = s.sawSQL || !isSpace(c)
			i++
		}
	}
	return len(line), false
}

// backslashesEscape reports whether they do so in the quote that follows before.
func (s *Script) backslashesEscape(quote byte, before []byte) bool {
	if s.mariadb {
		return quote != '`' && !s.NoBackslashes
	}
	// In PostgreSQL that takes E'…', where the E is not the end of a longer word.
	last := len(before) - 1
	return quote == '\'' && last >= 0 && lower(before[last]) == 'e' && !endsInWord(before[:last])
}

func (s *Script) startsDashComment(text []byte) bool {
	after, ok := bytes.CutPrefix(text, []byte("--"))
	return ok && (!s.mariadb || len(after) == 0 || after[0] <= ' ')
}

// startsPlainComment is false for MariaDB's executable comments, in which quotes and the delimiter count.
func (s *Script) startsPlainComment(text []byte) bool {
	return bytes.HasPrefix(text, []byte("/*")) && (!s.mariadb || !executable.Match(prefix(text, maxOpeningBytes)))
}

func endsInWord(text []byte) bool { return len(text) > 0 && isWordByte(text[len(text)-1]) }

// skip gives how many bytes of text to pass over: up to the next place where the enclosure may end.
func (e *enclosure) skip(text []byte) int {
	end := bytes.Index(text, []byte(e.closer))
	if e.nests {
		if opening := bytes.Index(text, []byte("/*")); opening >= 0 && (end < 0 || opening < end) {
			e.inner++
			return opening + len("/*")
		}
	}
	if end < 0 {
		return len(text)
	}
	after := end + len(e.closer)
	switch {
	case e.inner > 0:
		e.inner--
	case e.backslashes && endsInEscape(text[:end]):
		// The quote is escaped.
	case e.backslashes && after < len(text) && text[after] == text[end]:
		// The quote is doubled. Closing and opening again would forget the E of E'…'.
		after++
	default:
		e.closer = ""
	}
	return after
}

// endsInEscape reports whether text ends in an odd number of backslashes.
func endsInEscape(text []byte) bool {
	backslashes := len(text) - len(bytes.TrimRight(text, `\`))
	return backslashes%2 == 1
}

// continues reports whether a semicolon after text lies inside a PostgreSQL rule or an SQL function's body.
func continues(text string) bool {
	if !Head(text, Postgres, 1).At(0).Is("create") {
		return false
	}
	depth, inBody := 0, false
	var previous Token
	for {
		token, err := Postgres(text, previous.End)
		if err != nil || token.End == 0 {
			return depth > 0
		}
		switch {
		case depth == 0 && token.Is("atomic") && previous.Is("begin"):
			inBody = true
			depth++
		case token.Is("("), inBody && token.Is("case"):
			depth++
		case token.Is(")"), inBody && token.Is("end"):
			depth--
		}
		previous = token
	}
}
