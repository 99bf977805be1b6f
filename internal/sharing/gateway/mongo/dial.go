package mongo

import (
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

var errNoPrimary = errors.New("no primary was found")

// dial logs in to the primary. The driver's own connections hold each reply whole, so the
// gateway has a plain one.
func dial(ctx context.Context, address dburl.URL) (net.Conn, error) {
	settings := options.Client().ApplyURI(address.Encode())
	if settings.Validate() != nil || len(settings.Hosts) == 0 || settings.Auth == nil {
		return nil, errors.New("the database's URL is not valid")
	}
	conn, err := reachPrimary(ctx, settings)
	if err != nil {
		return nil, err
	}
	if err := logIn(conn, settings.Auth); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	if err := conn.SetDeadline(time.Time{}); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// reachPrimary tries the URL's hosts in turn, and then the first that one of them named as the
// primary. If the URL asks for a direct connection, any host that answers will do.
func reachPrimary(ctx context.Context, settings *options.ClientOptions) (net.Conn, error) {
	direct := settings.Direct != nil && *settings.Direct
	hosts := settings.Hosts
	maxTries := len(hosts) + 1
	var lastErr error
	for i := 0; i < min(len(hosts), maxTries); i++ {
		conn, role, err := reach(ctx, hosts[i], settings.TLSConfig)
		if err != nil {
			lastErr = err
			continue
		}
		if isPrimary, _ := role.Lookup("ismaster").BooleanOK(); isPrimary || direct {
			return conn, nil
		}
		if primary, named := role.Lookup("primary").StringValueOK(); named {
			hosts = append(hosts, primary)
		}
		lastErr = errors.Join(errNoPrimary, conn.Close())
	}
	return nil, lastErr
}

// reach connects to a host and asks for its role. The context's deadline stays on the connection.
func reach(ctx context.Context, host string, config *tls.Config) (net.Conn, bson.Raw, error) {
	dialContext := new(net.Dialer).DialContext
	if config != nil {
		dialContext = (&tls.Dialer{Config: config}).DialContext
	}
	conn, err := dialContext(ctx, "tcp", withPort(host))
	if err != nil {
		return nil, nil, err
	}
	deadline, _ := ctx.Deadline()
	_ = conn.SetDeadline(deadline)
	role, err := ask(conn, "admin", bson.D{{Key: "isMaster", Value: 1}})
	if err != nil {
		return nil, nil, errors.Join(err, conn.Close())
	}
	return conn, role, nil
}

func withPort(host string) string {
	if _, _, err := net.SplitHostPort(host); err != nil {
		return host + ":" + strconv.Itoa(engine.Mongo.DefaultPort())
	}
	return host
}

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

// ask runs one of the commands that make up a login, so a refusal of it counts as a refused login.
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
		return nil, fmt.Errorf("%w: %s", gateway.ErrUpstreamLogin, message)
	}
	return reply.Body, nil
}
