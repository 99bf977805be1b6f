package docdb_test

import (
	"bytes"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

var dataCommands = []string{
	`{"find": "notes"}`, `{"count": "notes"}`, `{"aggregate": "notes", "pipeline": [], "cursor": {}}`,
	`{"listCollections": 1}`, `{"listIndexes": "notes"}`, `{"dbStats": 1}`,
	`{"insert": "notes", "documents": [{}]}`, `{"delete": "notes", "deletes": [{"q": {}, "limit": 0}]}`,
	`{"drop": "notes"}`, `{"dropDatabase": 1}`,
}

func TestATenantCannotReachAnothersDatabase(t *testing.T) {
	t.Parallel()
	own, other := newTenant(t), newTenant(t)
	for _, command := range dataCommands {
		assertCode(t, mongowire.Unauthorized, run(t, own.Client().Database(other.Name()), "%s", command), command)
	}
	admin := own.Client().Database("admin")
	const rename = `{"renameCollection": "%s.notes", "to": "%s.moved"}`
	assertCode(t, mongowire.Unauthorized, run(t, admin, rename, own.Name(), other.Name()), "rename into")
	assertCode(t, mongowire.Unauthorized, run(t, admin, rename, other.Name(), own.Name()), "rename out of")

	names, err := own.Client().ListDatabaseNames(t.Context(), bson.D{})
	require.NoError(t, err)
	assert.Equal(t, []string{own.Name()}, names)
	assert.Zero(t, counter(t, other))
	assert.NoError(t, run(t, admin, rename, own.Name(), own.Name()))
}

func TestATenantCannotManageUsers(t *testing.T) {
	t.Parallel()
	own := newTenant(t)
	for _, command := range []string{
		`{"createUser": "spare", "pwd": "spare", "roles": []}`,
		`{"updateUser": "root", "pwd": "mine"}`,
		`{"dropUser": "root"}`,
		`{"usersInfo": 1}`,
		`{"createRole": "mine", "roles": [], "privileges": []}`,
		`{"rolesInfo": 1}`,
		`{"killAllSessions": []}`,
	} {
		assertCode(t, mongowire.Unauthorized, run(t, own.Client().Database("admin"), "%s", command), command)
		assertCode(t, mongowire.Unauthorized, run(t, own, "%s", command), command)
	}
}

func TestNothingRunsBeforeLogin(t *testing.T) {
	t.Parallel()
	own := newTenant(t)
	anonymous := connect(t, "mongodb://"+address).Database(own.Name())
	for _, command := range append([]string{`{"listDatabases": 1}`, `{"usersInfo": 1}`}, dataCommands...) {
		assertCode(t, mongowire.Unauthorized, run(t, anonymous, "%s", command), command)
	}
	assert.Zero(t, counter(t, own))
}

func TestBadMessagesCostOnlyTheirConnection(t *testing.T) {
	t.Parallel()
	sender, bystander := newTenant(t), newTenant(t)
	var ping bytes.Buffer
	require.NoError(t, mongowire.WriteCommand(&ping, parse(t, `{"ping": 1, "$db": "admin"}`)))
	for name, message := range map[string][]byte{
		"oversized": append([]byte{255, 255, 255, 127}, ping.Bytes()[4:16]...),
		"truncated": ping.Bytes()[:ping.Len()-4],
	} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		require.NoError(t, err)
		_, err = conn.Write(message)
		require.NoError(t, err)
		require.NoError(t, conn.(*net.TCPConn).CloseWrite())
		reply, err := io.ReadAll(conn)
		require.NoError(t, err, name)
		require.NoError(t, conn.Close(), name)
		assert.Empty(t, reply, name)
	}

	deep := bson.D{}
	for range 5000 {
		deep = bson.D{{Key: "a", Value: deep}}
	}
	_, err := sender.Collection("notes").InsertOne(t.Context(), deep)
	assertCode(t, mongowire.Overflow, err, "nested")
	assert.Zero(t, counter(t, sender))
	assert.Zero(t, counter(t, bystander))
}
