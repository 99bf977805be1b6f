package mariadb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// fullPacket is the length of a packet that the next one continues.
	fullPacket    = 1<<24 - 1
	maxLoginBytes = 16 << 10

	accessDenied   = 1045
	commandDenied  = 1142
	connectionGone = 1927
)

var errMalformed = gateway.Refusef("A packet was malformed, or larger than %d MiB.", gateway.MaxMessageBytes>>20)

func splitHeader(header []byte) (size int, sequence byte) {
	return int(header[0]) | int(header[1])<<8 | int(header[2])<<16, header[3]
}

func appendHeader(b []byte, size int, sequence byte) []byte {
	return append(b, byte(size), byte(size>>8), byte(size>>16), sequence)
}

func writePacket(w io.Writer, sequence byte, payload []byte) error {
	_, err := w.Write(append(appendHeader(nil, len(payload), sequence), payload...))
	return err
}

// readLoginPacket reads no byte ahead, so nothing sent in the clear can pass for part of a TLS session.
func readLoginPacket(r io.Reader) (payload []byte, sequence byte, err error) {
	header := make([]byte, 4)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, 0, err
	}
	size, sequence := splitHeader(header)
	if size > maxLoginBytes {
		return nil, 0, errMalformed
	}
	payload = make([]byte, size)
	_, err = io.ReadFull(r, payload)
	return payload, sequence, err
}

func errorPacket(code uint16, message string) []byte {
	state := cmp.Or(mysql.MySQLState[code], "HY000")
	return fmt.Appendf(binary.LittleEndian.AppendUint16([]byte{mysql.ERR_HEADER}, code), "#%s%s", state, message)
}

func okPacket() []byte {
	return []byte{mysql.OK_HEADER, 0, 0, byte(mysql.SERVER_STATUS_AUTOCOMMIT), 0, 0, 0}
}

// fields reads the parts of a packet. Past its end it gives zeros, and is broken.
type fields struct {
	rest   []byte
	broken bool
}

func (f *fields) take(n uint64) (taken []byte) {
	if n > uint64(len(f.rest)) {
		f.broken, n = true, uint64(len(f.rest))
	}
	taken, f.rest = f.rest[:n], f.rest[n:]
	return taken
}

func (f *fields) number(width uint64) uint64 { return mysql.FixedLengthInt(f.take(width)) }

// length reads a length-encoded integer.
func (f *fields) length() uint64 {
	switch first := f.number(1); first {
	case 0xfc:
		return f.number(2)
	case 0xfd:
		return f.number(3)
	case 0xfe:
		return f.number(8)
	default:
		return first
	}
}

func (f *fields) sized() []byte { return f.take(f.length()) }

func (f *fields) text() string {
	text, rest, _ := bytes.Cut(f.rest, []byte{0})
	f.rest = rest
	return string(text)
}
