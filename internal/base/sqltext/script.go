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

// MaxStatementBytes is a script's MaxBytes, unless its reader sets another.
const MaxStatementBytes = 64 << 20

// These match the start of a line that a client does not send: a comment, or a command of its own.
var (
	postgresAside = regexp.MustCompile(`^(--|\\)`)
	mariadbAside  = regexp.MustCompile(`^(?i:--|#|\\|delimiter\s|/\*M?!999999\\-)`)
)

// asidePrefixBytes is enough of a line to tell whether it is an aside.
const asidePrefixBytes = 20

// Script reads a dump a statement at a time, without holding more than that.
type Script struct {
	// Line is where the latest piece began.
	Line int
	// Delimiter ends a statement.
	Delimiter string
	// NoBackslashes is MariaDB's NO_BACKSLASH_ESCAPES.
	NoBackslashes bool
	// MaxBytes bounds one statement, or one line.
	MaxBytes int

	in      *bufio.Reader
	mariadb bool
	aside   *regexp.Regexp

	linesRead int
	// crlf is set when the first line ends in CR LF. Every such ending is then taken to be an editor's, and loses its CR.
	crlf bool
	// rest is the part of the current line that no piece has taken yet.
	rest []byte
	// longLine gathers a line that does not fit the reader's buffer.
	longLine []byte

	open enclosure
	// sawSQL is set once the current piece holds more than spaces and plain comments.
	sawSQL bool
}

// NewPostgresScript reads what psql would.
func NewPostgresScript(in *bufio.Reader) *Script {
	return &Script{in: in, Delimiter: ";", MaxBytes: MaxStatementBytes, aside: postgresAside}
}

// NewMariaDBScript reads what the mariadb client would.
func NewMariaDBScript(in *bufio.Reader) *Script {
	return &Script{in: in, Delimiter: ";", MaxBytes: MaxStatementBytes, mariadb: true, aside: mariadbAside}
}

// Piece is a statement without its delimiter, or a whole line that stands between two.
type Piece struct {
	Text string
	// Aside is set for a comment, or a command to the client.
	Aside bool
	// Unterminated is set for a last statement without its delimiter.
	Unterminated bool
}

// Next gives the next piece. It fails with io.EOF after the last.
func (s *Script) Next() (Piece, error) {
	var text strings.Builder
	s.sawSQL = false
	for {
		err := s.fill()
		if errors.Is(err, io.EOF) {
			return s.lastPiece(text.String())
		}
		if err != nil {
			return Piece{}, err
		}
		if s.atAside() {
			return s.takeAside(), nil
		}
		if text.Len() == 0 {
			s.Line = s.linesRead
			s.rest = trimIndent(s.rest)
		}

		end, found := s.scan(s.rest)
		text.Write(s.rest[:end])
		s.rest = s.rest[end:]
		if text.Len() > s.MaxBytes {
			return Piece{}, s.tooLong(s.Line)
		}
		if !found {
			continue
		}
		s.rest = s.rest[len(s.Delimiter):]
		if s.mariadb || !continues(text.String()) {
			return Piece{Text: text.String()}, nil
		}
		text.WriteString(s.Delimiter)
	}
}

// fill reads another line once the current one is used up.
func (s *Script) fill() error {
	if len(s.rest) > 0 {
		return nil
	}
	line, err := s.RawLine()
	s.rest = line
	return err
}

// atAside reports whether the rest of the line is an aside. Only block comments, which are dropped, may precede one.
func (s *Script) atAside() bool {
	return !s.sawSQL && s.open.closer == "" && s.aside.Match(prefix(trimIndent(s.rest), asidePrefixBytes))
}

func (s *Script) takeAside() Piece {
	line := strings.TrimSpace(string(s.rest))
	s.Line = s.linesRead
	s.rest = nil
	return Piece{Text: line, Aside: true}
}

// lastPiece deals with the text that is left when the input ends.
func (s *Script) lastPiece(text string) (Piece, error) {
	if s.open.closer != "" {
		return Piece{}, fault.New(fault.Invalid, "Line %d: the dump ends inside a quote or a comment. It may be cut short.", s.Line)
	}
	if text == "" {
		return Piece{}, io.EOF
	}
	return Piece{Text: text, Unterminated: true}, nil
}

// RawLine drops the rest of the current line, and gives the next as it is. The bytes are valid until the next call.
func (s *Script) RawLine() ([]byte, error) {
	s.rest = nil
	line, err := s.readLine()
	isLastLine := errors.Is(err, io.EOF) && len(line) > 0
	if err != nil && !isLastLine {
		return nil, err
	}
	return s.endLine(line), nil
}

// RawPiece is RawLine for a line of any length, which it gives a buffer at a time.
func (s *Script) RawPiece() ([]byte, error) {
	s.rest = nil
	piece, err := s.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		// The last byte waits for the next piece, as it may be the CR of the line's ending.
		return piece[:len(piece)-1], s.in.UnreadByte()
	}
	isLastLine := errors.Is(err, io.EOF) && len(piece) > 0
	if err != nil && !isLastLine {
		return nil, err
	}
	return s.endLine(piece), nil
}

// endLine counts a line, and takes off an editor's CR.
func (s *Script) endLine(line []byte) []byte {
	s.linesRead++
	if bytes.HasSuffix(line, []byte("\r\n")) && (s.crlf || s.linesRead == 1) {
		s.crlf = true
		return append(line[:len(line)-len("\r\n")], '\n')
	}
	return line
}

// readLine is ReadSlice for lines of any length up to the limit. It copies only those that outgrow the buffer.
func (s *Script) readLine() ([]byte, error) {
	line, err := s.in.ReadSlice('\n')
	if !errors.Is(err, bufio.ErrBufferFull) {
		return line, err
	}
	s.longLine = s.longLine[:0]
	for errors.Is(err, bufio.ErrBufferFull) {
		s.longLine = append(s.longLine, line...)
		if len(s.longLine) > s.MaxBytes {
			return nil, s.tooLong(s.linesRead + 1)
		}
		line, err = s.in.ReadSlice('\n')
	}
	s.longLine = append(s.longLine, line...)
	return s.longLine, err
}

func (s *Script) tooLong(line int) error {
	return fault.New(fault.Invalid, "Line %d: a statement or a line is longer than %d MiB.", line, s.MaxBytes>>20)
}

func trimIndent(line []byte) []byte { return bytes.TrimLeft(line, " \t\r\n") }

// prefix is at most the first n bytes of text.
func prefix(text []byte, n int) []byte { return text[:min(len(text), n)] }
