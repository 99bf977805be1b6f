// Package mongo is the gateway's MongoDB protocol.
package mongo

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"net"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	maxWireVersion = 21
	// heartbeatTimeout is how long a connection that has not logged in may be silent. A driver's
	// monitoring connection never logs in.
	heartbeatTimeout = time.Minute
)

var (
	anonymousLimits = mongowire.Limits{Bytes: 16 << 10, Depth: 20}
	granteeLimits   = mongowire.Limits{Bytes: gateway.MaxMessageBytes + 64<<10, Depth: 200}

	// hello names no other host, so a driver cannot learn a way round the gateway.
	hello = mongowire.Hello{ConnectionID: 1, MaxWireVersion: maxWireVersion, MaxMessageBytes: gateway.MaxMessageBytes}
)

// Protocol serves MongoDB's clients.
type Protocol struct{ decoder }

// visitor is a client, from before it logs in.
type visitor struct {
	ctx   context.Context
	door  gateway.Door
	login mongowire.Login
	claim gateway.Claim
	// unreachable is why the claim could not be looked up.
	unreachable error

	session *gateway.Session
	server  net.Conn
}

// Serve implements gateway.Protocol.
func (Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	client = mongowire.OfferTLS(client, door.TLS)
	v := &visitor{ctx: ctx, door: door}
	v.login = mongowire.Login{Lookup: v.lookUp, Admit: v.admit}
	in := bufio.NewReaderSize(client, 4<<10)
	var err error
	for err == nil && v.session == nil {
		var request mongowire.Message
		if request, err = mongowire.Read(in, anonymousLimits); err == nil {
			reply, failure := v.answer(request)
			_ = client.SetDeadline(time.Now().Add(heartbeatTimeout))
			err = mongowire.WriteReply(client, request, orError(reply, failure))
		}
	}
	if v.session == nil {
		return
	}
	defer v.session.Close()
	defer v.server.Close()
	// MongoDB stops a read whose connection has closed, which is all the cancelling that a grantee's login may do.
	defer v.session.Interrupt(client, v.server, func(context.Context) { _ = v.server.Close() })()
	r := &relay{visitor: v, fromClient: in}
	r.fromServer, r.toClient = gateway.Pipe(v.server, client)
	for err == nil {
		err = r.next()
	}
	v.session.End(err)
}

func orError(reply bson.Raw, err error) bson.Raw {
	if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
		return refusal.Reply()
	} else if err != nil {
		return mongowire.Errorf(mongowire.Unauthorized, "%s", gateway.Explain(err)).Reply()
	}
	return reply
}

// answer serves what needs no login.
func (v *visitor) answer(request mongowire.Message) (bson.Raw, error) {
	switch name := request.Command(); {
	case mongowire.IsHello(name):
		return hello.Reply(request)
	case name == "ping", name == "endSessions":
		return mongowire.OK(nil)
	case name == "saslStart" && v.session == nil:
		reply, err := v.login.Start(request)
		return reply, cmp.Or(v.unreachable, err)
	case name == "saslContinue":
		reply, err := v.login.Continue(request)
		if errors.Is(err, mongowire.ErrLoginFailed) {
			v.claim.Fail(v.ctx)
		}
		return reply, err
	default:
		return nil, mongowire.Errorf(mongowire.Unauthorized, "Command %.100s requires authentication", name)
	}
}

func (v *visitor) lookUp(_, user string) (mongowire.Credentials, bool) {
	v.claim, v.unreachable = v.door.Claim(v.ctx, user)
	stored, err := v.claim.SCRAM()
	credentials := mongowire.Credentials{Salt: []byte(stored.Salt), Iterations: stored.Iters, StoredKey: stored.StoredKey, ServerKey: stored.ServerKey}
	return credentials, err == nil && v.unreachable == nil
}

func (v *visitor) admit(string, mongowire.Credentials) (err error) {
	v.session, err = v.claim.Open(v.ctx, "", func(ctx context.Context, address dburl.URL, _ gateway.Rule) (err error) {
		v.server, err = dial(ctx, address)
		return err
	})
	if err != nil {
		return mongowire.Errorf(mongowire.AuthenticationFailed, "%s", gateway.Explain(err))
	}
	return nil
}
