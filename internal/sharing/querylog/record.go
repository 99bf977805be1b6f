// Package querylog keeps the log of the gateway's connections and statements. Records go to a
// spool on local disk first, and from there into the store in batches.
package querylog

import (
	"encoding/binary"
	"hash/crc32"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// What is kept of one statement.
const (
	MaxTextBytes      = 1 << 20
	MaxParameterBytes = 256 << 10
	MaxRows           = 10_000
	MaxResultBytes    = 1 << 20
)

// Event is the kind of a record.
type Event byte

// The events. A refused statement is Begun and Finished at once, and charged to no limit.
const (
	Connected Event = iota + 1
	Begun
	Refused
	Finished
	Disconnected
)

// Record is one event on a connection.
type Record struct {
	Event                    Event
	Grant, Connection, Query id.ID
	At                       time.Time
	// Text is a statement, or the client's address.
	Text, Error string
	// Data is a statement's parameters, or a Finished one's result.
	Data []byte
	Took time.Duration
	// Rows is negative where there is no count.
	Rows, Captured, Bytes int64
}

// On disk a record is its length and CRC-32 (4 bytes each), the event, three ids, five varints, and
// three values that each follow their length.
const frameBytes = 8

func (r *Record) appendTo(b []byte) []byte {
	start := len(b)
	b = append(append(b, make([]byte, frameBytes)...), byte(r.Event))
	b = append(append(append(b, r.Grant[:]...), r.Connection[:]...), r.Query[:]...)
	for _, n := range [...]int64{r.At.UnixMicro(), int64(r.Took), r.Rows, r.Captured, r.Bytes} {
		b = binary.AppendVarint(b, n)
	}
	b = appendSized(appendSized(appendSized(b, r.Text), r.Error), r.Data)
	body := b[start+frameBytes:]
	binary.LittleEndian.PutUint32(b[start:], uint32(len(body)))
	binary.LittleEndian.PutUint32(b[start+4:], crc32.ChecksumIEEE(body))
	return b
}

// cutRecord reads the first record. It reports false at the end, or at one that a power cut tore.
func cutRecord(b []byte) (r Record, rest []byte, ok bool) {
	if len(b) < frameBytes {
		return r, nil, false
	}
	size, sum := int(binary.LittleEndian.Uint32(b)), binary.LittleEndian.Uint32(b[4:])
	if b = b[frameBytes:]; size <= 3*len(id.ID{}) || size > len(b) || crc32.ChecksumIEEE(b[:size]) != sum {
		return r, nil, false
	}
	b, rest = b[:size], b[size:]
	r.Event, r.Grant, r.Connection, r.Query, b = Event(b[0]), id.ID(b[1:]), id.ID(b[17:]), id.ID(b[33:]), b[49:]
	var numbers [5]int64
	for i := range numbers {
		n, width := binary.Varint(b)
		numbers[i], b = n, b[max(width, 0):]
	}
	r.At, r.Took, r.Rows, r.Captured, r.Bytes = time.UnixMicro(numbers[0]), time.Duration(numbers[1]), numbers[2], numbers[3], numbers[4]
	text, b := cutSized(b)
	failure, b := cutSized(b)
	r.Text, r.Error = storable(text), storable(failure)
	r.Data, _ = cutSized(b)
	return r, rest, true
}

func appendSized[T string | []byte](b []byte, value T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(value))), value...)
}

func cutSized(b []byte) (value, rest []byte) {
	size, width := binary.Uvarint(b)
	if width <= 0 || size > uint64(len(b)-width) {
		return nil, nil
	}
	if b = b[width:]; size == 0 {
		return nil, b
	}
	return b[:size], b[size:]
}

// storable is text that PostgreSQL accepts, so that no statement can jam the log.
func storable(text []byte) string {
	return strings.ReplaceAll(strings.ToValidUTF8(string(text), "\uFFFD"), "\x00", "\uFFFD")
}
