package mongo

import (
	"errors"
	"fmt"
	"net"

	"github.com/xdg-go/scram"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var errRefused = errors.New("the server says")

// logIn holds the client's side of a SCRAM conversation.
func logIn(conn net.Conn, login *options.Credential) error {
	client, err := scram.SHA256.NewClient(login.Username, login.Password, "")
	if err != nil {
		return errors.New("the login holds a character that SASLprep forbids")
	}
	conversation := client.NewConversation()
	command := bson.D{
		{Key: "saslStart", Value: 1},
		{Key: "mechanism", Value: mongowire.Mechanism},
		{Key: "options", Value: bson.M{"skipEmptyExchange": true}},
	}
	var challenge []byte
	for {
		response, err := conversation.Step(string(challenge))
		if err != nil {
			return err
		}
		if conversation.Done() {
			return nil
		}
		command = append(command, bson.E{Key: "payload", Value: []byte(response)})
		reply, err := ask(conn, login.AuthSource, command)
		if errors.Is(err, errRefused) {
			return fmt.Errorf("%w: %w", gateway.ErrUpstreamLogin, err)
		}
		if err != nil {
			return err
		}
		_, challenge, _ = reply.Lookup("payload").BinaryOK()
		command = bson.D{
			{Key: "saslContinue", Value: 1},
			{Key: "conversationId", Value: reply.Lookup("conversationId")},
		}
	}
}

// ask runs a command of the gateway's own.
func ask(conn net.Conn, database string, command bson.D) (bson.Raw, error) {
	body, err := bson.Marshal(append(command, bson.E{Key: "$db", Value: database}))
	if err != nil {
		return nil, err
	}
	if err := mongowire.WriteCommand(conn, body); err != nil {
		return nil, err
	}
	reply, err := mongowire.Read(conn, anonymousLimits)
	if err != nil {
		return nil, err
	}
	if message, failed := reply.Body.Lookup("errmsg").StringValueOK(); failed {
		return nil, fmt.Errorf("%w: %s", errRefused, message)
	}
	return reply.Body, nil
}
