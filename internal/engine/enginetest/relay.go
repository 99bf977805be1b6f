package enginetest

import (
	"io"
	"net"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// relay stands between an engine and its server, to play a reboot without disturbing other tests.
type relay struct {
	address string
	boots   atomic.Int64
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func startRelay(t *testing.T, server string) *relay {
	t.Helper()
	listener := listen(t)
	r := &relay{address: listener.Addr().String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			upstream, err := new(net.Dialer).DialContext(t.Context(), "tcp", server)
			if err != nil {
				_ = client.Close()
				continue
			}
			go r.forward(client, upstream)
		}
	}()
	return r
}

// reboot leaves open connections looking healthy, and hangs up on each at its next request.
func (r *relay) reboot() { r.boots.Add(1) }

func (r *relay) forward(client, upstream net.Conn) {
	boot := r.boots.Load()
	defer func() { _ = upstream.Close() }()
	go func() {
		_, _ = io.Copy(client, upstream)
		_ = client.Close()
	}()
	request := make([]byte, 32<<10)
	for {
		n, err := client.Read(request)
		if err != nil || r.boots.Load() != boot {
			return
		}
		if _, err := upstream.Write(request[:n]); err != nil {
			return
		}
	}
}
