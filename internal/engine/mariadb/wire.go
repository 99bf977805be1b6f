package mariadb

import (
	"context"
	"errors"
	"net"
)

var errLongAnswer = errors.New("the server's answer is too long")

// wire is a session's connection beneath the driver, which would hold a row of any size in memory.
type wire struct {
	net.Conn
	// limit, unless zero, bounds received, the bytes that have come since it was set.
	limit, received int
}

func (w *wire) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	w.Conn = conn
	return w, nil
}

// allow bounds what is read from now on.
func (w *wire) allow(bytes int) { w.limit, w.received = bytes, 0 }

func (w *wire) exceeded() bool { return w.limit > 0 && w.received > w.limit }

func (w *wire) Read(buffer []byte) (int, error) {
	if w.exceeded() {
		return 0, errLongAnswer
	}
	n, err := w.Conn.Read(buffer)
	w.received += n
	return n, err
}
