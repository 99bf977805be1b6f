package mariadb

import (
	"bytes"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// countBytes is the width of a count of columns, parameters or warnings.
const countBytes = 2

// A length-encoded integer is one byte, unless that byte is one of these and says how many follow.
const (
	twoBytesFollow   = 0xfc
	threeBytesFollow = 0xfd
	eightBytesFollow = 0xfe
)

// fields reads the parts of a payload in turn. Reading past the end gives zeros and sets broken,
// so a caller need check only once.
type fields struct {
	rest   []byte
	broken bool
}

func (f *fields) take(n uint64) []byte {
	if n > uint64(len(f.rest)) {
		f.broken = true
		n = uint64(len(f.rest))
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

// number reads a little-endian integer of width bytes.
func (f *fields) number(width uint64) uint64 { return mysql.FixedLengthInt(f.take(width)) }

// signedNumber reads a little-endian integer of width bytes, whose highest bit is its sign.
func (f *fields) signedNumber(width uint64) int64 {
	unusedBits := 64 - 8*width
	return int64(f.number(width)<<unusedBits) >> unusedBits
}

func (f *fields) byte() byte { return byte(f.number(1)) }

// length reads a length-encoded integer.
func (f *fields) length() uint64 {
	switch first := f.byte(); first {
	case twoBytesFollow:
		return f.number(2)
	case threeBytesFollow:
		return f.number(3)
	case eightBytesFollow:
		return f.number(8)
	default:
		return uint64(first)
	}
}

// sized reads a value that follows its length.
func (f *fields) sized() []byte { return f.take(f.length()) }

// text reads a string that ends with a zero byte, or with the payload.
func (f *fields) text() string {
	text, rest, _ := bytes.Cut(f.rest, []byte{0})
	f.rest = rest
	return string(text)
}

// bitmap reads as many bytes as it takes to hold that many bits.
func (f *fields) bitmap(bits uint64) bitmap { return f.take((bits + 7) / 8) }

// bitmap marks which values of the binary protocol are NULL.
type bitmap []byte

func (b bitmap) has(bit uint64) bool { return b[bit/8]&(1<<(bit%8)) != 0 }
