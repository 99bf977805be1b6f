package docdb

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"runtime/debug"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/lobby"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/docdb/ferret"
)

const (
	maxMessageBytes = 32 << 20
	maxDepth        = 200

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
	// visitor has the deadline to log in.
	visitor *lobby.Visitor
	// loggedOut is set for good once the connection's user has been dropped, or barred from its address.
	loggedOut bool
	// life ends when the connection does, and hangUp ends it.
	life   context.Context
	hangUp context.CancelFunc

	// The mutex of clients guards the rest. The connection's own goroutine is their only writer,
	// so it may read them without.

	// user is zero until the login.
	user identity
	// interrupt ends the latest command, and busySince is zero unless that is still running.
	interrupt context.CancelFunc
	busySince time.Time
	// command and database say what the latest command is, and where.
	command, database string
}

func newClient(f *front, id int32, socket net.Conn) *client {
	c := &client{front: f, id: id, socket: socket, source: ipOf(socket.RemoteAddr()), visitor: f.lobby.Enter(socket)}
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

// serve answers the connection's messages until it ends.
func (c *client) serve() {
	defer func() {
		c.clients.remove(c)
		c.visitor.Leave()
		c.hangUp()
		// One connection's input must not take every tenant down.
		if failure := recover(); failure != nil {
			c.log.Error("the bundled Mongo engine dropped a connection", "panic", panicForLog(failure), "stack", string(debug.Stack()))
		}
	}()
	_ = c.socket.SetDeadline(c.visitor.Deadline())
	c.socket = mongowire.OfferTLS(c.socket, c.tls)
	reader := bufio.NewReader(c.socket)
	for c.life.Err() == nil {
		if err := c.serveMessage(reader); err != nil {
			return
		}
	}
}

// panicForLog spells only the runtime's own panics, since any other may quote a document.
func panicForLog(failure any) string {
	if err, ok := failure.(runtime.Error); ok {
		return err.Error()
	}
	return fmt.Sprintf("a value of type %T", failure)
}

// serveMessage reads one message and replies to it. It fails only if the connection is of no more use.
func (c *client) serveMessage(reader *bufio.Reader) error {
	request, err := c.read(reader)
	if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
		return c.reply(request, refusal.Reply())
	}
	if err != nil {
		return err
	}
	if err := c.visitor.Hear(request); err != nil {
		return err
	}
	return c.reply(request, c.answer(request))
}

// read waits for a message: until the deadline before the login, and for as long as it takes after.
func (c *client) read(reader *bufio.Reader) (mongowire.Message, error) {
	if !c.loggedIn() {
		_ = c.socket.SetReadDeadline(c.visitor.Deadline())
		return mongowire.Read(reader, anonymousLimits)
	}
	_ = c.socket.SetReadDeadline(time.Time{})
	if _, err := reader.Peek(1); err != nil {
		return mongowire.Message{}, err
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(transferTimeout))
	return mongowire.Read(reader, userLimits)
}

func (c *client) reply(request mongowire.Message, body bson.Raw) error {
	_ = c.socket.SetWriteDeadline(time.Now().Add(transferTimeout))
	return mongowire.WriteReply(c.socket, request, body)
}

// answer runs a command, and gives the body of its reply whether it succeeds or not.
func (c *client) answer(request mongowire.Message) bson.Raw {
	ctx, done := c.clients.begin(c, request)
	defer done()
	reply, err := c.dispatch(ctx, request)
	if err != nil {
		return c.refusalFor(ctx, err).Reply()
	}
	return reply
}

// refusalFor is what the client is told about err. An error that is not meant for it goes to the log.
func (c *client) refusalFor(ctx context.Context, err error) *mongowire.Error {
	if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
		return refusal
	}
	if ctx.Err() != nil {
		return mongowire.Errorf(mongowire.Interrupted, "operation was interrupted")
	}
	if busy, ok := errors.AsType[ferret.BusyError](err); ok {
		return mongowire.Errorf(mongowire.OperationFailed, "%v", busy)
	}
	if ferret.IsCrowded(err) {
		return errCrowded
	}
	c.log.Error("a command failed in the bundled Mongo engine", "command", c.command, "database", c.database, "error", err)
	return mongowire.Errorf(mongowire.InternalError, "the bundled engine could not run the command. Cubby's log says why")
}
