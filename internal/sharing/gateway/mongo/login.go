package mongo

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// maxWireVersion is that of MongoDB 7.0.
const maxWireVersion = 21

// offeredBytes leaves drivers room for the command around the largest document.
const offeredBytes = gateway.MaxMessageBytes + 32<<10

// hello names no other host, so a driver cannot learn a way round the gateway.
var hello = mongowire.Hello{ConnectionID: 1, MaxWireVersion: maxWireVersion, MaxMessageBytes: offeredBytes}

// visitor is a client, whether or not it has logged in.
type visitor struct {
	ctx   context.Context
	door  gateway.Door
	login mongowire.Login
	claim gateway.Claim
	// claimErr is why the claim could not be looked up.
	claimErr error
	// proved is set once the client has proved a password, whether or not that got it a session.
	proved bool

	// session and server are set once the client has logged in.
	session *gateway.Session
	server  *upstream
}

func newVisitor(ctx context.Context, door gateway.Door) *visitor {
	v := &visitor{ctx: ctx, door: door}
	v.login = mongowire.Login{Lookup: v.lookUp, Admit: v.admit}
	return v
}

// serveUntilLogin answers commands until the client has proved a password. It may fail just after a session has opened.
func (v *visitor) serveUntilLogin(fromClient io.Reader, client net.Conn) error {
	for !v.proved {
		_ = client.SetReadDeadline(v.door.Visitor.Deadline())
		request, err := mongowire.Read(fromClient, anonymousLimits)
		if err != nil {
			return err
		}
		if err := v.door.Visitor.Hear(request); err != nil {
			return err
		}
		reply := orErrorReply(v.answer(request))
		_ = client.SetWriteDeadline(time.Now().Add(gateway.LoginTimeout))
		if err := mongowire.WriteReply(client, request, reply); err != nil {
			return err
		}
	}
	return nil
}

// answer serves the commands that need no login, and refuses the others.
func (v *visitor) answer(request mongowire.Message) (bson.Raw, error) {
	switch name := request.Command(); {
	case mongowire.IsHello(name):
		return hello.Reply(request)
	case name == "ping", name == "endSessions":
		return mongowire.OK(nil)
	case name == "saslStart" && v.session == nil:
		return v.startLogin(request)
	case name == "saslContinue":
		return v.continueLogin(request)
	default:
		return nil, mongowire.Errorf(mongowire.Unauthorized, "Command %.100s requires authentication", name)
	}
}

func (v *visitor) startLogin(request mongowire.Message) (bson.Raw, error) {
	reply, err := v.login.Start(request)
	// Start takes a user that could not be looked up for an unknown one, so the real cause comes first.
	if v.claimErr != nil {
		return nil, v.claimErr
	}
	return reply, err
}

func (v *visitor) continueLogin(request mongowire.Message) (bson.Raw, error) {
	reply, err := v.login.Continue(request)
	if errors.Is(err, mongowire.ErrLoginFailed) {
		v.claim.Fail(v.ctx)
	}
	return reply, err
}

// lookUp gives the login what it needs to verify the user's password.
func (v *visitor) lookUp(_, user string) (mongowire.Credentials, bool) {
	v.claim, v.claimErr = v.door.Claim(v.ctx, user)
	if v.claimErr != nil {
		return mongowire.Credentials{}, false
	}
	stored, err := v.claim.SCRAM()
	if err != nil {
		return mongowire.Credentials{}, false
	}
	return mongowire.Credentials{
		Salt:       []byte(stored.Salt),
		Iterations: stored.Iters,
		StoredKey:  stored.StoredKey,
		ServerKey:  stored.ServerKey,
	}, true
}

// admit opens the session, once the client has proved its password.
func (v *visitor) admit(string, mongowire.Credentials) error {
	v.proved = true
	// A connection names no database. Each of its commands does, and the guard checks that.
	session, err := v.claim.Open(v.ctx, "", v.connect)
	if err != nil {
		return mongowire.Errorf(mongowire.AuthenticationFailed, "%s", gateway.Explain(err))
	}
	v.session = session
	return nil
}

func (v *visitor) connect(ctx context.Context, address dburl.URL, _ gateway.Rule) error {
	server, err := dial(ctx, address)
	if err != nil {
		return err
	}
	v.server = server
	return nil
}

// orErrorReply gives the reply to a command that succeeded, and otherwise its error as a reply.
func orErrorReply(reply bson.Raw, err error) bson.Raw {
	if err != nil {
		return errorReply(err)
	}
	return reply
}

// errorReply is as much of an error as a client may be told.
func errorReply(err error) bson.Raw {
	if refusal, ok := errors.AsType[*mongowire.Error](err); ok {
		return refusal.Reply()
	}
	return mongowire.Errorf(mongowire.Unauthorized, "%s", gateway.Explain(err)).Reply()
}
