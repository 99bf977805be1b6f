package lobby_test

import (
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/lobby"
	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	here      = "192.0.2.1"
	elsewhere = "192.0.2.2"
	heartbeat = 10 * time.Second
)

// client is a connection without a network.
type client struct {
	net.Conn
	*lobby.Visitor
	address string
	closed  bool
}

func (c *client) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.ParseIP(c.address), Port: 50000} }

func (c *client) Close() error {
	c.closed = true
	return nil
}

func enter(l *lobby.Lobby, address string) *client {
	c := &client{address: address}
	c.Visitor = l.Enter(c)
	return c
}

// greet enters with the handshake of the named driver, or with a bare one.
func greet(t *testing.T, l *lobby.Lobby, address, driver string) *client {
	t.Helper()
	c := enter(l, address)
	var description []bson.E
	if driver != "" {
		description = []bson.E{{Key: "client", Value: bson.M{"driver": driver}}}
	}
	require.NoError(t, c.Hear(command(t, "isMaster", description...)))
	return c
}

func command(t *testing.T, name string, fields ...bson.E) mongowire.Message {
	t.Helper()
	body, err := bson.Marshal(append(bson.D{{Key: name, Value: 1}}, fields...))
	require.NoError(t, err)
	return mongowire.Message{Body: body}
}

// survives sends the commands in turn, one at each heartbeat, and gives how long the connection
// lasted, up to an hour. The clock is the test's own.
func (c *client) survives(t *testing.T, commands ...string) time.Duration {
	t.Helper()
	started := time.Now()
	for i := 0; time.Since(started) < time.Hour; i++ {
		if c.Hear(command(t, commands[i%len(commands)])) != nil {
			break
		}
		time.Sleep(heartbeat)
		if !time.Now().Before(c.Deadline()) {
			break
		}
	}
	return time.Since(started)
}

func TestNoMessagePutsOffTheDeadlineToLogIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l lobby.Lobby
		greet(t, &l, here, "").LogIn()
		assert.Equal(t, lobby.GreetingTimeout, time.Until(enter(&l, here).Deadline()))
		for _, commands := range [][]string{{"ping"}, {"hello"}, {"saslStart"}, {"ping", "hello"}} {
			assert.Equal(t, 30*time.Second, greet(t, &l, here, "").survives(t, commands...), commands)
		}
	})
}

func TestAMonitorStaysOnceItsOwnDriverHasLoggedIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l lobby.Lobby
		early := greet(t, &l, here, "node")
		pooled := greet(t, &l, here, "node")
		pooled.LogIn()

		assert.Equal(t, time.Hour, greet(t, &l, here, "node").survives(t, "hello"))
		assert.Equal(t, 30*time.Second, greet(t, &l, here, "node").survives(t, "ping"))
		assert.Equal(t, 30*time.Second, greet(t, &l, here, "java").survives(t, "hello"))
		assert.Equal(t, 30*time.Second, greet(t, &l, elsewhere, "node").survives(t, "hello"))

		pooled.Leave()
		assert.Equal(t, time.Hour, early.survives(t, "hello"), "an idle driver may close its whole pool")
		assert.Equal(t, 30*time.Second, greet(t, &l, here, "node").survives(t, "hello"))
	})
}

func TestAFloodPushesOutOnlyItsOwnConnections(t *testing.T) {
	var l lobby.Lobby
	monitor := greet(t, &l, here, "node")
	member := greet(t, &l, here, "node")
	member.LogIn()
	neighbour := enter(&l, elsewhere)

	oldest := enter(&l, here)
	for range lobby.Capacity - 2 {
		enter(&l, here)
	}
	require.False(t, oldest.closed)
	newcomer := enter(&l, here)

	assert.True(t, oldest.closed)
	for _, c := range []*client{monitor, member, neighbour, newcomer} {
		assert.False(t, c.closed)
	}
	assert.Equal(t, 1, l.Members())
	member.Leave()
	assert.Zero(t, l.Members())
}

func TestMonitorsAreBoundedAndTakeNoRoomFromNewcomers(t *testing.T) {
	var l lobby.Lobby
	newcomer := enter(&l, here)
	greet(t, &l, here, "node").LogIn()
	oldest := greet(t, &l, here, "node")
	for range lobby.Capacity {
		greet(t, &l, here, "node")
	}
	assert.True(t, oldest.closed)
	assert.False(t, newcomer.closed)
}
