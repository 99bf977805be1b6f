package mongowire

import (
	"bufio"
	"crypto/tls"
	"net"
)

type peeked struct {
	net.Conn
	reader *bufio.Reader
}

func (p peeked) Read(b []byte) (int, error) { return p.reader.Read(b) }

// OfferTLS serves TLS to a client that starts with it, and plain text to any other. The protocol has
// no way to ask. As a length, a handshake's first bytes would exceed any message before a login.
func OfferTLS(conn net.Conn, config *tls.Config) net.Conn {
	if config == nil {
		return conn
	}
	plain := peeked{conn, bufio.NewReaderSize(conn, 16)}
	if first, err := plain.reader.Peek(3); err == nil && first[0] == 0x16 && first[1] == 3 && first[2] != 0 {
		return tls.Server(plain, config)
	}
	return plain
}
