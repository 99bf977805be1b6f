package mongowire

import (
	"bufio"
	"crypto/tls"
	"net"
)

const (
	// A TLS connection starts with a record's type and a version of two bytes.
	tlsPrefixBytes  = 3
	tlsHandshake    = 0x16
	tlsMajorVersion = 3

	// peekBufferBytes is the least that bufio allows. Longer reads bypass the buffer.
	peekBufferBytes = 16
)

// peeked is a connection whose first bytes can be looked at and still be read.
type peeked struct {
	net.Conn
	reader *bufio.Reader
}

func (p peeked) Read(b []byte) (int, error) { return p.reader.Read(b) }

// OfferTLS serves TLS to a client that starts with it, and plain text to any other, because the
// protocol has no way to ask for TLS. The two cannot be confused: read as a message's length, the
// first bytes of a TLS handshake exceed what is allowed before a login.
func OfferTLS(conn net.Conn, config *tls.Config) net.Conn {
	if config == nil {
		return conn
	}
	plain := peeked{Conn: conn, reader: bufio.NewReaderSize(conn, peekBufferBytes)}
	first, err := plain.reader.Peek(tlsPrefixBytes)
	if err != nil {
		return plain // The caller meets the failure when it reads.
	}
	if first[0] == tlsHandshake && first[1] == tlsMajorVersion && first[2] != 0 {
		return tls.Server(plain, config)
	}
	return plain
}
