// Package mongo is the gateway's MongoDB protocol.
//
// A client logs in with ordinary commands, so the gateway answers those itself until there is a
// session. From then on it relays one command and its reply at a time.
package mongo

import (
	"bufio"
	"context"
	"net"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// clientBufferBytes is small, because many connections only monitor and never log in.
const clientBufferBytes = 4 << 10

var (
	// anonymousLimits bound a message until the login is done, from a client and from the server alike.
	anonymousLimits = mongowire.Limits{Bytes: 16 << 10, Depth: 20}
	// granteeLimits leave room for the command around the largest document.
	granteeLimits = mongowire.Limits{Bytes: gateway.MaxMessageBytes + 64<<10, Depth: 200}
)

// Protocol serves MongoDB's clients.
type Protocol struct{ decoder }

// Serve implements gateway.Protocol.
func (Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	client = mongowire.OfferTLS(client, door.TLS)
	fromClient := bufio.NewReaderSize(client, clientBufferBytes)
	v := newVisitor(ctx, door)
	err := v.serveUntilLogin(fromClient, client)
	if v.session == nil {
		return
	}
	defer v.session.Close()
	defer v.server.close()

	// MongoDB stops a read whose connection has closed, which is all the cancelling that a grantee's login may do.
	first := v.server.conn
	cancelStatement := func(context.Context) { _ = first.Close() }
	waitForInterrupt := v.session.Interrupt(client, first, cancelStatement)
	defer waitForInterrupt()

	if err != nil {
		v.session.End(err) // The session opened, but the client could not be told.
		return
	}
	v.session.End(newRelay(v, fromClient, client).run())
}
