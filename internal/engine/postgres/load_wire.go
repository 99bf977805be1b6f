package postgres

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"github.com/jackc/pgx/v5/pgproto3"
)

const (
	// maxAnswerBytes is the longest message from the server that a load takes whole.
	maxAnswerBytes = 1 << 20
	// maxFieldBytes is what is kept of each field of a longer error.
	maxFieldBytes = 4000

	messageHeaderBytes = 5
)

// The types of message that need more than dropping when they are too long.
const (
	errorMessage   = 'E'
	dataRowMessage = 'D'
)

// boundedFrontend reads the server's answers through a boundedAnswers.
func boundedFrontend(r io.Reader, w io.Writer) *pgproto3.Frontend {
	return pgproto3.NewFrontend(newBoundedAnswers(r), w)
}

// boundedAnswers shortens the messages that the driver would otherwise hold in memory whole. A script decides
// how long a row, a notice or an error is, and the load has no use for more than the start of an error.
type boundedAnswers struct {
	in *bufio.Reader
	// passing is how much of the current message is yet to be passed on as it is.
	passing int
	// substitute stands for a message that was too long.
	substitute bytes.Buffer
}

func newBoundedAnswers(r io.Reader) *boundedAnswers { return &boundedAnswers{in: bufio.NewReader(r)} }

func (b *boundedAnswers) Read(p []byte) (int, error) {
	for b.passing == 0 && b.substitute.Len() == 0 {
		if err := b.nextMessage(); err != nil {
			return 0, err
		}
	}
	if b.passing == 0 {
		return b.substitute.Read(p)
	}
	n, err := b.in.Read(p[:min(len(p), b.passing)])
	b.passing -= n
	return n, err
}

func (b *boundedAnswers) nextMessage() error {
	header, err := b.in.Peek(messageHeaderBytes)
	if err != nil {
		return err
	}
	// The length counts itself, and not the type.
	kind, size := header[0], 1+int(binary.BigEndian.Uint32(header[1:]))
	if size <= maxAnswerBytes {
		b.passing = size
		return nil
	}
	var fields shortFields
	switch kind {
	case errorMessage:
		_, _ = b.in.Discard(messageHeaderBytes) // They have been peeked at.
		_, err = io.CopyN(&fields, b.in, int64(size-messageHeaderBytes))
		b.substituteWith(kind, fields.kept)
	case dataRowMessage:
		_, err = b.in.Discard(size)
		b.substituteWith(kind, []byte{0, 0}) // This is a row of no columns.
	default:
		_, err = b.in.Discard(size)
	}
	return err
}

func (b *boundedAnswers) substituteWith(kind byte, body []byte) {
	b.substitute.Write(binary.BigEndian.AppendUint32([]byte{kind}, uint32(messageHeaderBytes-1+len(body))))
	b.substitute.Write(body)
}

// shortFields keeps the start of each of an error's fields, which end in a zero byte.
type shortFields struct {
	kept   []byte
	length int
}

func (f *shortFields) Write(p []byte) (int, error) {
	for _, c := range p {
		f.length++
		if c == 0 {
			f.length = 0
		}
		if f.length <= maxFieldBytes {
			f.kept = append(f.kept, c)
		}
	}
	return len(p), nil
}
