package querylog

import (
	"encoding/binary"
	"hash/crc32"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// On disk a record is a frame and a body. The frame is the body's length and its CRC-32. The body is
// the event, three ids, five varints, and three values that each follow their length.
const (
	lengthBytes   = 4
	checksumBytes = 4
	frameBytes    = lengthBytes + checksumBytes

	idBytes = len(id.ID{})
	// minBodyBytes is the part of a body whose size is fixed: the event and the ids.
	minBodyBytes = 1 + 3*idBytes
)

// appendTo appends the record in its form on disk.
func (r *Record) appendTo(b []byte) []byte {
	start := len(b)
	b = append(b, make([]byte, frameBytes)...)
	b = r.appendBody(b)

	frame, body := b[start:], b[start+frameBytes:]
	binary.LittleEndian.PutUint32(frame, uint32(len(body)))
	binary.LittleEndian.PutUint32(frame[lengthBytes:], crc32.ChecksumIEEE(body))
	return b
}

func (r *Record) appendBody(b []byte) []byte {
	b = append(b, byte(r.Event))
	b = append(b, r.Grant[:]...)
	b = append(b, r.Connection[:]...)
	b = append(b, r.Query[:]...)

	b = binary.AppendVarint(b, r.At.UnixMicro())
	b = binary.AppendVarint(b, int64(r.Took))
	b = binary.AppendVarint(b, r.Rows)
	b = binary.AppendVarint(b, r.Captured)
	b = binary.AppendVarint(b, r.Bytes)

	b = appendSized(b, r.Text)
	b = appendSized(b, r.Error)
	return appendSized(b, r.Data)
}

// cutRecord reads the first record. It reports false at the end, or at one that a power cut tore.
func cutRecord(b []byte) (r Record, rest []byte, ok bool) {
	if len(b) < frameBytes {
		return Record{}, nil, false
	}
	size := int(binary.LittleEndian.Uint32(b))
	checksum := binary.LittleEndian.Uint32(b[lengthBytes:])
	b = b[frameBytes:]
	if size < minBodyBytes || size > len(b) || crc32.ChecksumIEEE(b[:size]) != checksum {
		return Record{}, nil, false
	}
	return readBody(b[:size]), b[size:], true
}

func readBody(b []byte) Record {
	r := Record{Event: Event(b[0])}
	r.Grant, b = cutID(b[1:])
	r.Connection, b = cutID(b)
	r.Query, b = cutID(b)

	at, b := cutVarint(b)
	r.At = time.UnixMicro(at)
	took, b := cutVarint(b)
	r.Took = time.Duration(took)
	r.Rows, b = cutVarint(b)
	r.Captured, b = cutVarint(b)
	r.Bytes, b = cutVarint(b)

	text, b := cutSized(b)
	r.Text = storable(text)
	failure, b := cutSized(b)
	r.Error = storable(failure)
	r.Data, _ = cutSized(b)
	return r
}

func cutID(b []byte) (value id.ID, rest []byte) {
	return id.ID(b), b[idBytes:]
}

func cutVarint(b []byte) (value int64, rest []byte) {
	value, width := binary.Varint(b)
	return value, b[max(width, 0):]
}

// appendSized appends a value after its length.
func appendSized[T string | []byte](b []byte, value T) []byte {
	b = binary.AppendUvarint(b, uint64(len(value)))
	return append(b, value...)
}

// cutSized reads what appendSized wrote. An empty value is nil, which the store keeps as NULL.
func cutSized(b []byte) (value, rest []byte) {
	size, width := binary.Uvarint(b)
	if width <= 0 || size > uint64(len(b)-width) {
		return nil, nil
	}
	b = b[width:]
	if size == 0 {
		return nil, b
	}
	return b[:size], b[size:]
}

// storable replaces what PostgreSQL refuses in a text, so that no statement can jam the log.
func storable(text []byte) string {
	const replacement = "\uFFFD"
	valid := strings.ToValidUTF8(string(text), replacement)
	return strings.ReplaceAll(valid, "\x00", replacement)
}
