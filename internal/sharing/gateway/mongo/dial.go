package mongo

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/xdg-go/scram"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// dial logs in to the primary. The driver's own connections hold each reply whole, so the
// gateway has a plain one.
func dial(ctx context.Context, address dburl.URL) (conn net.Conn, err error) {
	settings := options.Client().ApplyURI(address.Encode())
	if settings.Validate() != nil || len(settings.Hosts) == 0 || settings.Auth == nil {
		return nil, errors.New("the database's URL is not valid")
	}
	hosts := settings.Hosts
	for i := 0; i < len(hosts) && i <= len(settings.Hosts); i++ {
		var role bson.Raw
		if conn, role, err = reach(ctx, hosts[i], settings.TLSConfig); err != nil {
			continue
		}
		if primary, _ := role.Lookup("ismaster").BooleanOK(); primary || settings.Direct != nil && *settings.Direct {
			if err = logIn(conn, settings.Auth); err == nil {
				return conn, conn.SetDeadline(time.Time{})
			}
			return nil, errors.Join(err, conn.Close())
		}
		if primary, ok := role.Lookup("primary").StringValueOK(); ok {
			hosts = append(hosts, primary)
		}
		err = errors.Join(errors.New("no primary was found"), conn.Close())
	}
	return nil, err
}

func reach(ctx context.Context, host string, config *tls.Config) (conn net.Conn, role bson.Raw, err error) {
	if _, _, err := net.SplitHostPort(host); err != nil {
		host += ":" + strconv.Itoa(engine.Mongo.DefaultPort())
	}
	dial := new(net.Dialer).DialContext
	if config != nil {
		dial = (&tls.Dialer{Config: config}).DialContext
	}
	if conn, err = dial(ctx, "tcp", host); err != nil {
		return nil, nil, err
	}
	deadline, _ := ctx.Deadline()
	_ = conn.SetDeadline(deadline)
	if role, err = ask(conn, "admin", bson.D{{Key: "isMaster", Value: 1}}); err != nil {
		return nil, nil, errors.Join(err, conn.Close())
	}
	return conn, role, nil
}

func ask(conn net.Conn, database string, command bson.D) (bson.Raw, error) {
	body, err := bson.Marshal(append(command, bson.E{Key: "$db", Value: database}))
	if err = cmp.Or(err, mongowire.WriteCommand(conn, body)); err != nil {
		return nil, err
	}
	reply, err := mongowire.Read(conn, anonymousLimits)
	if message, failed := reply.Body.Lookup("errmsg").StringValueOK(); failed {
		return nil, fmt.Errorf("%w: %s", gateway.ErrUpstreamLogin, message)
	}
	return reply.Body, err
}

func logIn(conn net.Conn, login *options.Credential) error {
	client, err := scram.SHA256.NewClient(login.Username, login.Password, "")
	if err != nil {
		return errors.New("the login holds a character that SASLprep forbids")
	}
	conversation := client.NewConversation()
	command := bson.D{{Key: "saslStart", Value: 1}, {Key: "mechanism", Value: mongowire.Mechanism}, {Key: "options", Value: bson.M{"skipEmptyExchange": true}}}
	for challenge := []byte{}; ; {
		response, err := conversation.Step(string(challenge))
		if err != nil || conversation.Done() {
			return err
		}
		reply, err := ask(conn, login.AuthSource, append(command, bson.E{Key: "payload", Value: []byte(response)}))
		if err != nil {
			return err
		}
		_, challenge, _ = reply.Lookup("payload").BinaryOK()
		command = bson.D{{Key: "saslContinue", Value: 1}, {Key: "conversationId", Value: reply.Lookup("conversationId")}}
	}
}
