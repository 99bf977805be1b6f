package postgres

import (
	"bytes"

	"github.com/jackc/pgx/v5/pgtype"
)

// These are the widths of the protocol's numbers.
const (
	countBytes  = 2
	formatBytes = 2
	oidBytes    = 4
)

// emptyList is a list with no items, which is its count alone.
const emptyList = "\x00\x00"

// fields reads the parts of a message's body in turn. Reading past the end gives zeros and sets
// broken, so a caller need check only once.
type fields struct {
	rest   []byte
	broken bool
}

func (f *fields) take(n int) []byte {
	if n > len(f.rest) {
		f.broken = true
		n = len(f.rest)
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

// number reads a big-endian integer of width bytes.
func (f *fields) number(width int) uint32 {
	var n uint32
	for _, b := range f.take(width) {
		n = n<<8 | uint32(b)
	}
	return n
}

// count reads how many items a list has.
func (f *fields) count() int { return int(f.number(countBytes)) }

// text reads a string that ends with a zero byte.
func (f *fields) text() string {
	text, rest, ended := bytes.Cut(f.rest, []byte{0})
	if !ended {
		f.broken = true
	}
	f.rest = rest
	return string(text)
}

// value reads a parameter or a column's value, which is nil for NULL.
func (f *fields) value() []byte {
	size := int32(f.number(lengthBytes))
	if size < 0 {
		return nil
	}
	return f.take(int(size))
}

// formats reads a list of format codes.
func (f *fields) formats() formatCodes { return f.take(formatBytes * f.count()) }

// formatCodes say which values are text and which are binary.
type formatCodes []byte

// at gives the format of the ith value. No codes means that all are text, and a single one stands for all.
func (codes formatCodes) at(i int) int16 {
	if len(codes) < formatBytes {
		return pgtype.TextFormatCode
	}
	lowByte := min(formatBytes*i+1, len(codes)-1)
	return int16(codes[lowByte])
}
