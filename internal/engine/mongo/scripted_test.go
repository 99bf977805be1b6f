package mongo_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/mongo"
)

var scriptedAccess = engine.Access{Database: "shop", User: "shop", Password: "password"}

// script answers a command in Extended JSON. No answer is a plain success.
type script func(verb, collection string, command bson.Raw) string

// scriptedServer stands in for real MongoDB where the bundled engine lacks a feature. It shows
// what Cubby sends and how it takes the answers, and not that MongoDB would give them.
type scriptedServer struct {
	t       *testing.T
	engine  engine.Engine
	script  script
	version string

	mu sync.Mutex
	// changes are the commands that would have changed something.
	changes []bson.Raw
	// users holds the credentials of those that were made. Any other name logs in with scriptedAccess's password.
	users sync.Map
	// address is where it listens. role, if set, is what its handshake says in place of a lone server's, in Extended JSON.
	address string
	role    atomic.Value
	// refusals is how many of the next logins fail, whatever their password.
	refusals atomic.Int32
}

func newScriptedServer(t *testing.T, answer script) *scriptedServer {
	return newScriptedVersion(t, "8.0.4", answer)
}

func newScriptedVersion(t *testing.T, version string, answer script) *scriptedServer {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	credentials, err := mongowire.NewCredentials(scriptedAccess.Password)
	require.NoError(t, err)
	opened, err := mongo.Open(dburl.URL{Scheme: "mongodb", Hosts: listener.Addr().String(), Database: "admin"})
	require.NoError(t, err)
	t.Cleanup(opened.Close)

	s := &scriptedServer{t: t, engine: opened, script: answer, version: version, address: listener.Addr().String()}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go s.serve(conn, credentials)
		}
	}()
	return s
}

func (s *scriptedServer) serve(conn net.Conn, credentials mongowire.Credentials) {
	defer conn.Close()
	login := &mongowire.Login{
		Lookup: func(_, name string) (mongowire.Credentials, bool) {
			known, _ := s.users.LoadOrStore(name, credentials)
			return known.(mongowire.Credentials), true
		},
		Admit: func(string, mongowire.Credentials) error { return nil },
	}
	for {
		request, err := mongowire.Read(conn, mongowire.Limits{Bytes: 48_000_000, Depth: 100})
		if err != nil {
			return
		}
		reply, err := s.answer(login, request)
		if refused, ok := errors.AsType[*mongowire.Error](err); ok {
			reply, err = refused.Reply(), nil
		}
		if err != nil || mongowire.WriteReply(conn, request, reply) != nil {
			return
		}
	}
}

func (s *scriptedServer) answer(login *mongowire.Login, request mongowire.Message) (bson.Raw, error) {
	verb := request.Command()
	collection, _ := request.Body.Lookup(verb).StringValueOK()
	switch verb {
	case "hello", "isMaster":
		if role, ok := s.role.Load().(string); ok {
			const limits = `"maxWireVersion": 25, "maxBsonObjectSize": 1000, "maxMessageSizeBytes": 9000, "maxWriteBatchSize": 9`
			return parse(s.t, `{"ok": 1, %s, %s}`, limits, role), nil
		}
		return mongowire.Hello{MaxWireVersion: 28, MaxMessageBytes: 48_000_000}.Reply(request)
	case "saslStart":
		if s.refusals.Add(-1) >= 0 {
			return nil, mongowire.ErrLoginFailed
		}
		return login.Start(request)
	case "saslContinue":
		return login.Continue(request)
	case "createUser":
		credentials, err := mongowire.NewCredentials(request.Body.Lookup("pwd").StringValue())
		if err != nil {
			return nil, err
		}
		s.users.Store(collection, credentials)
	case "buildInfo":
		return parse(s.t, `{"ok": 1, "version": %q}`, s.version), nil
	case "listDatabases":
		return parse(s.t, `{"ok": 1, "databases": [{"name": "shop"}]}`), nil
	case "create", "insert", "createIndexes", "dropIndexes", "collMod", "createRole":
		s.note(request.Body)
	}
	if answer := s.script(verb, collection, request.Body); answer != "" {
		return parse(s.t, "%s", answer), nil
	}
	return parse(s.t, "%s", cursorOf("")), nil
}

func (s *scriptedServer) note(command bson.Raw) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.changes = append(s.changes, command)
}

// changesSoFar spells them in relaxed Extended JSON, without what the driver adds.
func (s *scriptedServer) changesSoFar() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	noise := strings.NewReplacer(`,"$db":"shop"`, "", `,"ordered":true`, "")
	var spelt []string
	for _, command := range s.changes {
		text, err := bson.MarshalExtJSON(mongowire.WithoutSession(command), false, false)
		require.NoError(s.t, err)
		spelt = append(spelt, noise.Replace(string(text)))
	}
	return spelt
}

func (s *scriptedServer) dump(t *testing.T) backup {
	t.Helper()
	var archive bytes.Buffer
	dumped, err := s.engine.Dump(t.Context(), scriptedAccess, &archive)
	require.NoError(t, err)
	return backup{Dumped: dumped, archive: archive.Bytes()}
}

func (s *scriptedServer) restore(t *testing.T, b backup) (engine.Loaded, error) {
	return s.engine.Load(t.Context(), scriptedAccess, engine.Source{Reader: bufio.NewReader(bytes.NewReader(b.archive)), Own: true})
}

func cursorOf(documents string) string {
	return fmt.Sprintf(`{"ok": 1, "cursor": {"id": {"$numberLong": "0"}, "ns": "shop.c", "firstBatch": [%s]}}`, documents)
}

func failureWith(code int) string {
	return fmt.Sprintf(`{"ok": 0, "code": %d, "errmsg": "secret"}`, code)
}
