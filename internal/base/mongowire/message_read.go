package mongowire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

// firstChunkBytes of a message must arrive before memory is reserved for the rest, so that a
// header alone costs little.
const firstChunkBytes = 64 << 10

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Read reads one message. An *Error means that it arrived whole but its content is refused: the
// Message can be replied to and the connection read again. Any other error ends the connection.
func Read(r io.Reader, limits Limits) (Message, error) {
	frame, err := readFrame(r, limits.Bytes)
	if err != nil {
		return Message{}, err
	}
	m := Message{
		RequestID:  int32(int32At(frame[requestIDOffset:])),
		ResponseTo: int32(int32At(frame[responseToOffset:])),
		OpCode:     OpCode(int32At(frame[opCodeOffset:])),
	}
	switch m.OpCode {
	case OpMsg:
		err = m.parseMsg(frame, limits.Depth)
	case OpQuery:
		err = m.parseQuery(frame, limits.Depth)
	default:
		err = ErrFraming
	}
	return m, err
}

// readFrame reads the bytes of one message, its header included.
func readFrame(r io.Reader, maxBytes int) ([]byte, error) {
	var header [headerBytes]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	size := int32At(header[:])
	if size < headerBytes+flagsBytes || size > maxBytes {
		return nil, ErrFraming
	}
	frame := append(make([]byte, 0, min(size, firstChunkBytes)), header[:]...)
	for len(frame) < size {
		if len(frame) == cap(frame) {
			frame = append(make([]byte, 0, size), frame...)
		}
		if _, err := io.ReadFull(r, frame[len(frame):cap(frame)]); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrFraming, err)
		}
		frame = frame[:cap(frame)]
	}
	return frame, nil
}

func (m *Message) parseMsg(frame []byte, depth int) error {
	flags := int32At(frame[headerBytes:])
	if flags&requiredFlags&^(flagChecksum|flagMore) != 0 {
		return ErrFraming
	}
	m.MoreToCome = flags&flagMore != 0

	sections := frame[headerBytes+flagsBytes:]
	if flags&flagChecksum != 0 {
		if len(sections) < checksumBytes || !checksumMatches(frame) {
			return ErrFraming
		}
		sections = sections[:len(sections)-checksumBytes]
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

func checksumMatches(frame []byte) bool {
	end := len(frame) - checksumBytes
	return crc32.Checksum(frame[:end], castagnoli) == binary.LittleEndian.Uint32(frame[end:])
}

// joinSections gives a message's one body, with each document sequence added to it as an array.
func joinSections(sections []byte) ([]byte, error) {
	var body, arrays []byte
	for len(sections) > 0 {
		kind := sections[0]
		section, rest, ok := cutSized(sections[1:])
		if !ok {
			return nil, ErrFraming
		}
		switch {
		case kind == sectionBody && body == nil:
			body = section
		case kind == sectionSequence:
			arrays, ok = appendSequence(arrays, section[lengthBytes:])
			if !ok {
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
	return bsoncore.BuildDocument(nil, elementsOf(body), arrays), nil
}

// appendSequence appends a document sequence to dst, as a field that holds an array.
func appendSequence(dst, sequence []byte) ([]byte, bool) {
	name, documents, ok := bytes.Cut(sequence, []byte{0})
	if !ok {
		return nil, false
	}
	start, dst := bsoncore.AppendArrayElementStart(dst, string(name))
	for i := 0; len(documents) > 0; i++ {
		document, rest, ok := cutSized(documents)
		if !ok || i == MaxBatch {
			return nil, false
		}
		dst = bsoncore.AppendDocumentElement(dst, strconv.Itoa(i), document)
		documents = rest
	}
	dst, err := bsoncore.AppendArrayEnd(dst, start)
	return dst, err == nil
}

func (m *Message) parseQuery(frame []byte, depth int) error {
	const skipAndLimitBytes = 8
	namespace, rest, _ := bytes.Cut(frame[headerBytes+flagsBytes:], []byte{0})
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
	database, isCommand := strings.CutSuffix(string(namespace), ".$cmd")
	m.Database = database
	if !isCommand {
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
	if size < emptyDocumentBytes || size > len(b) {
		return nil, nil, false
	}
	return b[:size], b[size:], true
}
