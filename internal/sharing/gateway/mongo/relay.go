package mongo

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// housekeeping is what drivers send by themselves. It touches no data, and is neither counted nor logged.
var housekeeping = []string{"ping", "buildInfo", "buildinfo", "endSessions", "killCursors"}

// relay serves one command at a time, as the protocol does.
type relay struct {
	*visitor
	fromClient, fromServer *bufio.Reader
	toClient               *bufio.Writer
	// kept is the start of the latest reply, after its header.
	kept bytes.Buffer
}

func newRelay(v *visitor, fromClient *bufio.Reader, client io.Writer) *relay {
	fromServer, toClient := gateway.Pipe(v.server, client)
	return &relay{visitor: v, fromClient: fromClient, fromServer: fromServer, toClient: toClient}
}

// run serves commands until the session must end, and gives the reason.
func (r *relay) run() error {
	for {
		serveErr := r.next()
		// A command that ends the session may have left the client a reply that says why.
		if err := r.toClient.Flush(); err != nil {
			return err
		}
		if serveErr != nil {
			return serveErr
		}
	}
}

// next reads one command and serves it. It fails only if the session must end.
func (r *relay) next() error {
	request, err := mongowire.Read(r.fromClient, granteeLimits)
	if _, arrivedWhole := errors.AsType[*mongowire.Error](err); arrivedWhole {
		return r.refuse(request, gateway.Refusal(err.Error()), "(a command that could not be read)")
	}
	if err != nil {
		return err
	}
	switch name := request.Command(); {
	case mongowire.IsHello(name), strings.HasPrefix(name, "sasl"), request.OpCode != mongowire.OpMsg:
		return r.reply(request, orErrorReply(r.answer(request)))
	case name == "listDatabases":
		return r.reply(request, orErrorReply(r.listDatabases()))
	case name == "connectionStatus":
		return r.reply(request, orErrorReply(connectionStatus()))
	case slices.Contains(housekeeping, name):
		return r.forward(request, nil)
	default:
		return r.execute(request)
	}
}

// listDatabases shows the granted database alone.
func (r *relay) listDatabases() (bson.Raw, error) {
	granted := bson.M{"name": r.session.Database, "sizeOnDisk": 0, "empty": false}
	return mongowire.OK(bson.M{"databases": []bson.M{granted}, "totalSize": 0})
}

// connectionStatus names nobody. The server's own answer would name the upstream login.
func connectionStatus() (bson.Raw, error) {
	nobody := bson.M{"authenticatedUsers": bson.A{}, "authenticatedUserRoles": bson.A{}}
	return mongowire.OK(bson.M{"authInfo": nobody})
}

// execute checks, charges and logs a command, and then forwards it.
func (r *relay) execute(request mongowire.Message) error {
	encoded, err := relaxedJSON(mongowire.WithoutSession(request.Body))
	if err != nil {
		return r.refuse(request, gateway.Refusal("The gateway cannot log this command."), request.Command())
	}
	text := string(encoded)
	if err := check(request, r.session.Rule, r.session.Database); err != nil {
		return r.refuse(request, err, text)
	}
	statements, err := r.session.Begin(gateway.Request{Text: text})
	if err != nil {
		return r.reply(request, errorReply(err)) // Begin has logged the refusal.
	}
	if err := r.forward(request, statements[0]); err != nil {
		statements[0].Abandon()
		return err
	}
	// A driver gets over a closed connection, but would go on using one that is logged out.
	if isUnauthorized(r.kept.Bytes()[preambleBytes:]) && r.server.isLoggedOut() {
		return r.session.Lost()
	}
	return nil
}

// refuse logs, as text, a command that will not run, and tells the client why. The session goes on.
func (r *relay) refuse(request mongowire.Message, reason error, text string) error {
	told := r.session.Refuse(reason, gateway.Request{Text: text})
	return r.reply(request, errorReply(told))
}

func (r *relay) reply(request mongowire.Message, body bson.Raw) error {
	return mongowire.WriteReply(r.toClient, request, body)
}
