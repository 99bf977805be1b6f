package gateway_test

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience bounds every wait, so that a test that would hang fails instead.
const patience = time.Minute

// client speaks lineProtocol.
type client struct {
	conn  net.Conn
	lines *bufio.Reader
	// link is the gateway's end, once the client has logged in.
	link *link
}

func (r *replica) dial(t *testing.T) *client {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", r.address)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	return &client{conn: conn, lines: bufio.NewReader(conn)}
}

// connect logs in, which must work.
func (r *replica) connect(t *testing.T, p pass) *client {
	t.Helper()
	c := r.dial(t)
	require.Equal(t, "ok", c.logIn(p))
	found, _ := r.protocol.links.Load(c.conn.LocalAddr().String())
	c.link = found.(*link)
	return c
}

// answerTo gives what a login is told.
func (r *replica) answerTo(t *testing.T, p pass) string {
	t.Helper()
	return r.dial(t).logIn(p)
}

func (c *client) logIn(p pass) string {
	return c.ask(p.Login + " " + p.password + " " + p.database)
}

func (c *client) ask(line string) string {
	_, _ = fmt.Fprintln(c.conn, line) // A session that has ended may still have left its reason to read.
	return c.hear()
}

// hear gives the next line, or the error that came in its place.
func (c *client) hear() string {
	line, err := c.lines.ReadString('\n')
	if err != nil {
		return err.Error()
	}
	return strings.TrimSuffix(line, "\n")
}

// leave hangs up, and waits until the gateway has closed the session.
func (c *client) leave(t *testing.T) {
	t.Helper()
	c.conn.Close()
	c.awaitClose(t)
}

func (c *client) awaitClose(t *testing.T) {
	t.Helper()
	select {
	case <-c.link.closed:
	case <-time.After(patience):
		require.FailNow(t, "the session was not closed")
	}
}

// requireEnded checks that the session has been ended already, and that the client is told why.
func (c *client) requireEnded(t *testing.T, reason string) {
	t.Helper()
	require.Contains(t, c.link.session.Reason(), reason)
	require.Equal(t, "bye: "+c.link.session.Reason(), c.hear())
	c.awaitClose(t)
}

// wasCancelled reports whether a session that has closed had a statement to stop.
func (c *client) wasCancelled() bool {
	select {
	case <-c.link.cancelled:
		return true
	default:
		return false
	}
}

// statements is a line of n statements.
func statements(n int) string { return strings.Repeat("read 0;", n-1) + "read 0" }
