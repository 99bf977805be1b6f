package mariadb

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// headerBytes holds the payload's size in three bytes, and then the packet's sequence number.
	headerBytes = 4
	// fullPacket is the size of a payload that the next packet continues.
	fullPacket = 1<<24 - 1
	// maxLoginBytes bounds a packet from a client that has not logged in.
	maxLoginBytes = 16 << 10
)

// These are the error codes that the gateway sends.
const (
	accessDenied     = mysql.ER_ACCESS_DENIED_ERROR
	commandDenied    = mysql.ER_TABLEACCESS_DENIED_ERROR
	unknownStatement = mysql.ER_UNKNOWN_STMT_HANDLER
	// These are MariaDB's own, so the library has no names for them.
	connectionKilled = 1927
	accountLocked    = 4151
)

// generalError is the SQLSTATE of an error that has no other.
const generalError = "HY000"

var errMalformed = gateway.Refusal("A packet was malformed.")

func splitHeader(header []byte) (size int, sequence byte) {
	size = int(header[0]) | int(header[1])<<8 | int(header[2])<<16
	return size, header[3]
}

func appendHeader(b []byte, size int, sequence byte) []byte {
	return append(b, byte(size), byte(size>>8), byte(size>>16), sequence)
}

// readHeader gives the size of the next packet's payload.
func readHeader(in *bufio.Reader) (int, error) {
	header, err := gateway.Take(in, headerBytes)
	if err != nil {
		return 0, err
	}
	size, _ := splitHeader(header)
	return size, nil
}

// writeHeader leaves an error in the writer, where the next write or flush finds it.
func writeHeader(out *bufio.Writer, size int, sequence byte) {
	_, _ = out.Write(appendHeader(out.AvailableBuffer(), size, sequence))
}

// readSmallPacket reads a packet of at most maxLoginBytes. It reads no byte ahead, so nothing sent
// in the clear can pass for part of a TLS session.
func readSmallPacket(r io.Reader) (payload []byte, sequence byte, err error) {
	header := make([]byte, headerBytes)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, 0, err
	}
	size, sequence := splitHeader(header)
	if size > maxLoginBytes {
		return nil, 0, errMalformed
	}
	payload = make([]byte, size)
	if _, err := io.ReadFull(r, payload); err != nil {
		return nil, 0, err
	}
	return payload, sequence, nil
}

// writePacket sends a packet of the gateway's own, in one write.
func writePacket(w io.Writer, sequence byte, payload []byte) error {
	header := appendHeader(nil, len(payload), sequence)
	_, err := w.Write(append(header, payload...))
	return err
}

// appendText appends a string and the zero byte that ends it.
func appendText[T string | []byte](b []byte, text T) []byte {
	b = append(b, text...)
	return append(b, 0)
}

func queryCommand(statement string) []byte { return append([]byte{mysql.COM_QUERY}, statement...) }

func errorPacket(code uint16, message string) []byte {
	state := cmp.Or(mysql.MySQLState[code], generalError)
	payload := binary.LittleEndian.AppendUint16([]byte{mysql.ERR_HEADER}, code)
	return fmt.Appendf(payload, "#%s%s", state, message)
}

func okPacket() []byte {
	return []byte{
		mysql.OK_HEADER,
		0, // No rows were affected.
		0, // No id was inserted.
		byte(mysql.SERVER_STATUS_AUTOCOMMIT), 0,
		0, 0, // There are no warnings.
	}
}
