package mongo

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	headerBytes = 16
	// bodyOffset is where an OP_MSG's document starts, after its header, flags and section kind.
	bodyOffset    = headerBytes + 5
	maxReplyBytes = 48_000_000
)

// relay serves one command at a time, as the protocol does.
type relay struct {
	*visitor
	fromClient, fromServer *bufio.Reader
	toClient               *bufio.Writer
	// kept is the start of the latest reply.
	kept bytes.Buffer
}

func (r *relay) next() error {
	request, err := mongowire.Read(r.fromClient, granteeLimits)
	_, refused := errors.AsType[*mongowire.Error](err)
	switch name := request.Command(); {
	case refused:
		err = r.reply(request, nil, r.session.Refuse(gateway.Refusal(err.Error()), gateway.Request{Text: "(a command that could not be read)"}))
	case err != nil:
	case mongowire.IsHello(name), strings.HasPrefix(name, "sasl"), request.OpCode != mongowire.OpMsg:
		reply, failure := r.answer(request)
		err = r.reply(request, reply, failure)
	case name == "listDatabases":
		reply, failure := mongowire.OK(bson.M{"databases": []bson.M{{"name": r.session.Database, "sizeOnDisk": 0, "empty": false}}, "totalSize": 0})
		err = r.reply(request, reply, failure)
	case name == "connectionStatus": // The server's answer would name the upstream login.
		reply, failure := mongowire.OK(bson.M{"authInfo": bson.M{"authenticatedUsers": bson.A{}, "authenticatedUserRoles": bson.A{}}})
		err = r.reply(request, reply, failure)
	case slices.Contains(housekeeping, name):
		err = r.forward(request, nil)
	default:
		err = r.execute(request)
	}
	return cmp.Or(r.toClient.Flush(), err)
}

func (r *relay) reply(request mongowire.Message, reply bson.Raw, failure error) error {
	return mongowire.WriteReply(r.toClient, request, orError(reply, failure))
}

func (r *relay) execute(request mongowire.Message) error {
	text, err := bson.MarshalExtJSON(mongowire.WithoutSession(request.Body), false, false)
	logged := gateway.Request{Text: string(text)}
	if err != nil {
		logged.Text, err = request.Command(), gateway.Refusal("The gateway cannot log this command.")
	}
	if err = cmp.Or(err, check(request, r.session.Rule, r.session.Database)); err != nil {
		return r.reply(request, nil, r.session.Refuse(err, logged))
	}
	statements, err := r.session.Begin(logged)
	if err != nil {
		return r.reply(request, nil, err)
	}
	if err = r.forward(request, statements[0]); err != nil {
		statements[0].Abandon()
	}
	return err
}

// forward always asks for a reply, so that the log has the outcome, and passes it on if the client did too.
func (r *relay) forward(request mongowire.Message, statement *gateway.Statement) error {
	var header []byte
	err := mongowire.WriteCommand(r.server, request.Body)
	if err == nil {
		header, err = gateway.Take(r.fromServer, headerBytes)
	}
	if err != nil {
		return r.giveUp(request, r.session.Lost())
	}
	size := int(binary.LittleEndian.Uint32(header))
	if size < bodyOffset || size > maxReplyBytes {
		return r.giveUp(request, r.session.Lost())
	}
	if statement != nil {
		if err := r.session.Send(size); err != nil {
			return r.giveUp(request, err)
		}
	}
	to := r.toClient
	if request.MoreToCome {
		to = bufio.NewWriter(io.Discard)
	}
	binary.LittleEndian.PutUint32(header[8:], uint32(request.RequestID))
	_, _ = to.Write(header) // The copy below reports any failure.
	r.kept.Reset()
	start := min(size-headerBytes, querylog.MaxResultBytes)
	if _, err := io.CopyN(&r.kept, r.fromServer, int64(start)); err != nil {
		return r.session.Lost()
	}
	_, _ = to.Write(r.kept.Bytes())
	if gateway.Stream(to, r.fromServer, size-headerBytes-start) != nil {
		return r.session.Lost()
	}
	if statement != nil {
		statement.Finish(outcome(r.kept.Bytes()[bodyOffset-headerBytes:], &statement.Result))
	}
	return nil
}

func (r *relay) giveUp(request mongowire.Message, reason error) error {
	_ = r.reply(request, nil, reason) // The connection ends either way.
	return reason
}
