package sqltext

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// MaxStatementBytes bounds one statement, or one line, of a script.
const MaxStatementBytes = 64 << 20

// Script reads a dump a statement at a time, without holding more than that.
type Script struct {
	// Line is where the latest piece began.
	Line int
	// Delimiter ends a statement.
	Delimiter string
	// NoBackslashes is MariaDB's NO_BACKSLASH_ESCAPES.
	NoBackslashes bool

	in      *bufio.Reader
	mariadb bool
	aside   *regexp.Regexp
	lines   int
	// crlf is set when the first line ends so. Every line's ending is then taken to be the editor's.
	crlf         bool
	rest, buffer []byte

	// closer ends the quote or comment that the reader is in.
	closer      string
	backslashes bool
	depth       int
}

// NewPostgresScript reads what psql would.
func NewPostgresScript(in *bufio.Reader) *Script {
	return &Script{in: in, Delimiter: ";", aside: postgresAside}
}

// NewMariaDBScript reads what the mariadb client would.
func NewMariaDBScript(in *bufio.Reader) *Script {
	return &Script{in: in, Delimiter: ";", mariadb: true, aside: mariadbAside}
}

// Piece is a statement without its delimiter, or a whole line that stands between two.
type Piece struct {
	Text string
	// Aside is set for a comment, or a command to the client.
	Aside bool
	// Unterminated is set for a last statement without its delimiter.
	Unterminated bool
}

// RawLine gives the next line as it is, which is valid until the next call. It drops the rest of the current one.
func (s *Script) RawLine() (line []byte, err error) {
	s.rest, s.buffer = nil, s.buffer[:0]
	for line, err = s.in.ReadSlice('\n'); errors.Is(err, bufio.ErrBufferFull); line, err = s.in.ReadSlice('\n') {
		if s.buffer = append(s.buffer, line...); len(s.buffer) > MaxStatementBytes {
			return nil, s.tooLong(s.lines + 1)
		}
	}
	if len(s.buffer) > 0 {
		s.buffer = append(s.buffer, line...)
		line = s.buffer
	}
	if err != nil && (!errors.Is(err, io.EOF) || len(line) == 0) {
		return nil, err
	}
	if s.lines++; bytes.HasSuffix(line, []byte("\r\n")) && (s.crlf || s.lines == 1) {
		s.crlf, line = true, append(line[:len(line)-2], '\n')
	}
	return line, nil
}

func (s *Script) tooLong(line int) error {
	return fault.New(fault.Invalid, "Line %d: a statement or a line is longer than %d MiB.", line, MaxStatementBytes>>20)
}

var (
	postgresAside = regexp.MustCompile(`^(--|\\)`)
	mariadbAside  = regexp.MustCompile(`^(?i:--\s|--$|#|\\|delimiter\s|/\*M?!999999\\-)`)
	dollarQuote   = regexp.MustCompile(`^\$([A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$`)
)

// Next fails with io.EOF after the last piece.
func (s *Script) Next() (Piece, error) {
	var text strings.Builder
	for {
		if len(s.rest) == 0 {
			line, err := s.RawLine()
			if s.rest = line; errors.Is(err, io.EOF) && s.closer != "" {
				return Piece{}, fault.New(fault.Invalid, "Line %d: the dump ends inside a quote or a comment. It may be cut short.", s.Line)
			} else if errors.Is(err, io.EOF) && text.Len() > 0 {
				return Piece{Text: text.String(), Unterminated: true}, nil
			} else if err != nil {
				return Piece{}, err
			}
		}
		if text.Len() == 0 {
			if s.rest, s.Line = bytes.TrimLeft(s.rest, " \t\r\n"), s.lines; s.aside.Match(s.rest[:min(len(s.rest), 20)]) {
				line := strings.TrimSpace(string(s.rest))
				s.rest = nil
				return Piece{Text: line, Aside: true}, nil
			}
		}
		end, found := s.scan(s.rest)
		text.Write(s.rest[:end])
		if s.rest = s.rest[end:]; text.Len() > MaxStatementBytes {
			return Piece{}, s.tooLong(s.Line)
		}
		if !found {
			continue
		}
		if s.rest = s.rest[len(s.Delimiter):]; s.mariadb || !continues(text.String()) {
			return Piece{Text: text.String()}, nil
		}
		text.WriteString(s.Delimiter)
	}
}

// scan goes through part of a line, up to the delimiter if that is in it.
func (s *Script) scan(line []byte) (end int, found bool) {
	for i := 0; i < len(line); {
		c, rest := line[i], line[i:]
		switch {
		case s.closer != "":
			i += s.skipEnclosed(rest)
		case c == s.Delimiter[0] && bytes.HasPrefix(rest, []byte(s.Delimiter)):
			return i, true
		case c == '\'' || c == '"' || c == '`' && s.mariadb:
			escapeString := c == '\'' && i > 0 && line[i-1]|0x20 == 'e' && (i == 1 || !isLetter(line[i-2]))
			s.closer, s.backslashes, i = string(rune(c)), s.mariadb && c != '`' && !s.NoBackslashes || !s.mariadb && escapeString, i+1
		case c == '#' && s.mariadb, c == '-' && len(rest) > 1 && rest[1] == '-' && (!s.mariadb || len(rest) == 2 || rest[2] <= ' '):
			i = len(line)
		case c == '/' && len(rest) > 1 && rest[1] == '*' && (!s.mariadb || !executable.Match(rest[:min(len(rest), 10)])):
			s.closer, s.depth, i = "*/", 1, i+2
		case c == '$' && !s.mariadb && (i == 0 || !isLetter(line[i-1]) && !isDigit(line[i-1])):
			s.closer, s.backslashes = string(dollarQuote.Find(rest[:min(len(rest), 100)])), false
			i += max(len(s.closer), 1)
		default:
			i++
		}
	}
	return len(line), false
}

// skipEnclosed gives how much of rest belongs to the open quote or comment.
func (s *Script) skipEnclosed(rest []byte) int {
	end := bytes.Index(rest, []byte(s.closer))
	if s.closer == "*/" {
		if open := bytes.Index(rest, []byte("/*")); !s.mariadb && open >= 0 && (end < 0 || open < end) {
			s.depth++
			return open + 2
		}
		if end >= 0 && s.depth > 1 {
			s.depth--
			return end + 2
		}
	} else if s.backslashes && end >= 0 {
		if escapes := end - len(bytes.TrimRight(rest[:end], `\`)); escapes%2 == 1 {
			return end + 1
		}
		if end+1 < len(rest) && rest[end+1] == rest[end] {
			return end + 2
		}
	}
	if end < 0 {
		return len(rest)
	}
	end += len(s.closer)
	s.closer = ""
	return end
}

// continues reports whether a semicolon lies inside a PostgreSQL rule or an SQL function's body.
func continues(text string) bool {
	if !Head(text, Postgres, 1).At(0).Is("create") {
		return false
	}
	depth, atomic := 0, false
	for _, token := range Head(text, Postgres, MaxTokens).Tokens {
		atomic = atomic || token.Is("atomic") && depth == 0 && strings.HasSuffix(strings.ToLower(strings.TrimSpace(text[:token.Start])), "begin")
		if token.Is("(") || atomic && token.Is("atomic", "case") {
			depth++
		} else if token.Is(")") || atomic && token.Is("end") {
			depth--
		}
	}
	return depth > 0
}
