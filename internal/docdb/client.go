package docdb

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"net"
	"net/netip"
	"runtime/debug"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	maxMessageBytes = 32 << 20
	maxDepth        = 200

	// greetingTimeout is how long a new connection may take over its first message.
	greetingTimeout = 10 * time.Second
	// anonymousTimeout is how long it may take over each further one until it logs in. It cannot be a
	// deadline for the login itself: a driver's heartbeat connection never logs in.
	anonymousTimeout = time.Minute
	// transferTimeout is how long a message may take to cross, once begun.
	transferTimeout = 2 * time.Minute
)

var (
	anonymousLimits = mongowire.Limits{Bytes: 16 << 10, Depth: 20}
	userLimits      = mongowire.Limits{Bytes: maxMessageBytes, Depth: maxDepth}
)

// client is one connection from outside.
type client struct {
	*front
	id     int32
	socket net.Conn
	source netip.Addr
	login  mongowire.Login
	// life ends when the connection does, and hangUp ends it.
	life   context.Context
	hangUp context.CancelFunc

	// These change under the lock of clients.
	user      identity
	interrupt context.CancelFunc
	busySince time.Time
}

func newClient(f *front, id int32, socket net.Conn) *client {
	c := &client{front: f, id: id, socket: socket, source: ipOf(socket.RemoteAddr())}
	c.login = mongowire.Login{Lookup: c.credentials, Admit: c.admit}
	c.life, c.hangUp = context.WithCancel(f.ctx)
	context.AfterFunc(c.life, func() { _ = socket.Close() })
	return c
}

func ipOf(address net.Addr) netip.Addr {
	tcp, _ := address.(*net.TCPAddr)
	return tcp.AddrPort().Addr().Unmap().WithZone("")
}

func (c *client) loggedIn() bool { return c.user != identity{} }

func (c *client) serve() {
	defer func() {
		c.clients.remove(c)
		c.hangUp()
		// One connection's input must not take every tenant down.
		if failure := recover(); failure != nil {
			c.log.Error("the bundled Mongo engine dropped a connection", "panic", failure, "stack", string(debug.Stack()))
		}
	}()
	_ = c.socket.SetDeadline(time.Now().Add(greetingTimeout))
	c.socket = mongowire.OfferTLS(c.socket, c.tls)
	reader := bufio.NewReader(c.socket)
	for patience := greetingTimeout; c.life.Err() == nil; patience = anonymousTimeout {
		request, err := c.read(reader, patience)
		var reply bson.Raw
		if err == nil {
			reply = c.answer(request)
		} else if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
			reply = refusal.Reply()
		} else {
			return
		}
		_ = c.socket.SetWriteDeadline(time.Now().Add(transferTimeout))
		if mongowire.WriteReply(c.socket, request, reply) != nil {
			return
		}
	}
}

func (c *client) read(reader *bufio.Reader, patience time.Duration) (mongowire.Message, error) {
	limits := anonymousLimits
	if c.loggedIn() {
		limits, patience = userLimits, transferTimeout
		_ = c.socket.SetReadDeadline(time.Time{})
		if _, err := reader.Peek(1); err != nil {
			return mongowire.Message{}, err
		}
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(patience))
	return mongowire.Read(reader, limits)
}

func (c *client) answer(request mongowire.Message) bson.Raw {
	ctx, done := c.clients.begin(c)
	defer done()
	reply, err := c.dispatch(ctx, request)
	if err == nil {
		return reply
	}
	if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
		return refusal.Reply()
	}
	if ctx.Err() != nil {
		return mongowire.Errorf(mongowire.Interrupted, "operation was interrupted").Reply()
	}
	c.log.Error("a command failed in the bundled Mongo engine", "command", request.Command(), "database", request.Database, "error", err)
	return mongowire.Errorf(mongowire.InternalError, "the bundled engine could not run the command. Cubby's log says why").Reply()
}

func (c *client) credentials(database, name string) (mongowire.Credentials, bool) {
	found, ok := c.directory.user(name)
	return found.Credentials, ok && database == adminDB
}

func (c *client) admit(name string, proved mongowire.Credentials) error {
	// The user may have been dropped or given a new password since the conversation began.
	found, ok := c.directory.user(name)
	if !ok || !bytes.Equal(found.Credentials.StoredKey, proved.StoredKey) || !found.mayConnect(c.source, ipOf(c.socket.LocalAddr())) {
		return mongowire.ErrLoginFailed
	}
	if c.loggedIn() && c.user != found.identity {
		return mongowire.Errorf(mongowire.AuthenticationFailed, "this connection is already logged in as another user")
	}
	return c.clients.logIn(c, found.identity)
}
