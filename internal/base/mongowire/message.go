// Package mongowire is the server's side of MongoDB's wire protocol: framing, validation,
// replies, the handshake and SCRAM-SHA-256.
package mongowire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

// OpCode is the kind of a message.
type OpCode int32

// Drivers send OpQuery only for their first hello, and OpReply answers it.
const (
	OpReply OpCode = 1
	OpQuery OpCode = 2004
	OpMsg   OpCode = 2013
)

const (
	headerBytes  = 16
	flagChecksum = 1 << 0
	flagMore     = 1 << 1
	// requiredFlags are the bits that a reader must understand or refuse.
	requiredFlags = 1<<16 - 1

	sectionBody     = 0
	sectionSequence = 1
)

// ErrFraming means that the peer does not speak the protocol, or sent too much. The connection
// cannot be used again.
var ErrFraming = errors.New("malformed or oversized MongoDB message")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Limits bounds a message.
type Limits struct {
	Bytes int
	// Depth counts nested documents and arrays, the outermost included.
	Depth int
}

// Message is a command or its reply.
type Message struct {
	OpCode     OpCode
	RequestID  int32
	ResponseTo int32
	// MoreToCome on a command means that the sender will read no reply.
	MoreToCome bool
	// Database is where a command runs.
	Database string
	// Body is valid BSON without duplicate keys. Document sequences appear in it as arrays, so
	// whoever checks Body has checked the whole command.
	Body bson.Raw
}

// Command is the body's first key.
func (m Message) Command() string {
	first, err := m.Body.IndexErr(0)
	if err != nil {
		return ""
	}
	return first.Key()
}

// Read reads one message. An *Error means that it arrived whole but its content is refused: the
// Message can be replied to and the connection read again. Any other error ends the connection.
func Read(r io.Reader, limits Limits) (Message, error) {
	var header [headerBytes]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return Message{}, err
	}
	size := int32At(header[:])
	if size < headerBytes+4 || size > limits.Bytes {
		return Message{}, ErrFraming
	}
	// The whole buffer is reserved only once its start has arrived, so that a header alone costs little.
	frame := append(make([]byte, 0, min(size, 64<<10)), header[:]...)
	for len(frame) < size {
		if len(frame) == cap(frame) {
			frame = append(make([]byte, 0, size), frame...)
		}
		if _, err := io.ReadFull(r, frame[len(frame):cap(frame)]); err != nil {
			return Message{}, fmt.Errorf("%w: %w", ErrFraming, err)
		}
		frame = frame[:cap(frame)]
	}
	m := Message{RequestID: int32(int32At(header[4:])), ResponseTo: int32(int32At(header[8:])), OpCode: OpCode(int32At(header[12:]))}
	var err error
	switch m.OpCode {
	case OpMsg:
		err = m.parseMsg(frame, limits.Depth)
	case OpQuery:
		err = m.parseQuery(frame[headerBytes:], limits.Depth)
	default:
		err = ErrFraming
	}
	return m, err
}

func (m *Message) parseMsg(frame []byte, depth int) error {
	flags, sections := int32At(frame[headerBytes:]), frame[headerBytes+4:]
	if flags&requiredFlags&^(flagChecksum|flagMore) != 0 {
		return ErrFraming
	}
	m.MoreToCome = flags&flagMore != 0
	if flags&flagChecksum != 0 {
		end := len(frame) - 4
		if len(sections) < 4 || crc32.Checksum(frame[:end], castagnoli) != binary.LittleEndian.Uint32(frame[end:]) {
			return ErrFraming
		}
		sections = sections[:len(sections)-4]
	}
	body, err := joinSections(sections)
	if err != nil {
		return err
	}
	if err := Validate(body, depth); err != nil {
		return err
	}
	m.Body = body
	m.Database, _ = m.Body.Lookup("$db").StringValueOK()
	return nil
}

func joinSections(sections []byte) ([]byte, error) {
	var body, arrays []byte
	for len(sections) > 0 {
		section, rest, ok := cutSized(sections[1:])
		switch kind := sections[0]; {
		case ok && kind == sectionBody && body == nil:
			body = section
		case ok && kind == sectionSequence:
			if arrays, ok = appendSequence(arrays, section[4:]); !ok {
				return nil, ErrFraming
			}
		default:
			return nil, ErrFraming
		}
		sections = rest
	}
	if body == nil {
		return nil, ErrFraming
	}
	if arrays == nil {
		return body, nil
	}
	if body[len(body)-1] != 0 {
		return nil, ErrFraming
	}
	return bsoncore.BuildDocument(nil, body[4:len(body)-1], arrays), nil
}

// appendSequence appends a document sequence as an array element.
func appendSequence(dst, sequence []byte) ([]byte, bool) {
	name, documents, ok := bytes.Cut(sequence, []byte{0})
	if !ok {
		return nil, false
	}
	start, dst := bsoncore.AppendArrayElementStart(dst, string(name))
	for i := 0; len(documents) > 0; i++ {
		var document []byte
		if document, documents, ok = cutSized(documents); !ok || i == MaxBatch {
			return nil, false
		}
		dst = bsoncore.AppendDocumentElement(dst, strconv.Itoa(i), document)
	}
	dst, err := bsoncore.AppendArrayEnd(dst, start)
	return dst, err == nil
}

func (m *Message) parseQuery(payload []byte, depth int) error {
	const skipAndLimitBytes = 8
	namespace, rest, _ := bytes.Cut(payload[4:], []byte{0})
	if len(rest) < skipAndLimitBytes {
		return ErrFraming
	}
	query, _, ok := cutSized(rest[skipAndLimitBytes:])
	if !ok {
		return ErrFraming
	}
	if err := Validate(query, depth); err != nil {
		return err
	}
	if m.Database, ok = strings.CutSuffix(string(namespace), ".$cmd"); !ok {
		return Errorf(UnsupportedOpQueryCommand, "OP_QUERY serves only the handshake here. Use a driver that sends OP_MSG")
	}
	m.Body = query
	if wrapped, ok := m.Body.Lookup("$query").DocumentOK(); ok {
		m.Body = wrapped
	}
	return nil
}

// cutSized splits off something that starts with its own length, such as a document.
func cutSized(b []byte) (sized, rest []byte, ok bool) {
	size := int32At(b)
	if size < 5 || size > len(b) {
		return nil, nil, false
	}
	return b[:size], b[size:], true
}

// int32At is the number that b starts with, or -1 if b is too short.
func int32At(b []byte) int {
	n, _, ok := bsoncore.ReadInt32(b)
	if !ok {
		return -1
	}
	return int(n)
}
