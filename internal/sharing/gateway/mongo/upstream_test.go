package mongo

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	notWritablePrimary = 10107
	notSecondaryOK     = 13435
	objectTooLarge     = 10334
)

// replicaSet stands in for MongoDB's. Like its members, these keep their connections when they step down.
type replicaSet struct {
	members []*member
	primary atomic.Pointer[member]
	// afterRole, if set, runs after a member has made up its answer to isMaster.
	afterRole atomic.Pointer[func()]
}

type member struct {
	set     *replicaSet
	address string
	crash   context.CancelFunc
	// last is the latest command that it ran.
	last atomic.Pointer[bson.Raw]
}

func newReplicaSet(t *testing.T) *replicaSet {
	credentials, err := mongowire.NewCredentials("password")
	require.NoError(t, err)
	set := &replicaSet{}
	for range 3 {
		life, crash := context.WithCancel(t.Context())
		listener, err := new(net.ListenConfig).Listen(life, "tcp", "127.0.0.1:0")
		require.NoError(t, err)
		context.AfterFunc(life, func() { _ = listener.Close() })
		m := &member{set: set, address: listener.Addr().String(), crash: crash}
		set.members = append(set.members, m)
		go func() {
			for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
				context.AfterFunc(life, func() { _ = conn.Close() })
				go m.serve(life, conn, credentials)
			}
		}()
	}
	set.primary.Store(set.members[0])
	return set
}

func (m *member) serve(life context.Context, conn net.Conn, credentials mongowire.Credentials) {
	defer conn.Close()
	login := &mongowire.Login{
		Lookup: func(string, string) (mongowire.Credentials, bool) { return credentials, true },
		Admit:  func(string, mongowire.Credentials) error { return nil },
	}
	for {
		var frame bytes.Buffer
		request, err := mongowire.Read(io.TeeReader(conn, &frame), mongowire.Limits{Bytes: maxReplyBytes, Depth: 100})
		if err != nil || life.Err() != nil {
			return
		}
		bodyBytes := binary.LittleEndian.Uint32(frame.Bytes()[headerBytes+preambleBytes:])
		_ = mongowire.WriteReply(conn, request, orErrorReply(m.answer(login, request, bodyBytes)))
	}
}

func (m *member) answer(login *mongowire.Login, request mongowire.Message, bodyBytes uint32) (bson.Raw, error) {
	refuse := func(code int32) (bson.Raw, error) { return nil, mongowire.Errorf(mongowire.Code{Number: code}, "no") }
	isPrimary := m.set.primary.Load() == m
	mode, _ := request.Body.Lookup("$readPreference", "mode").StringValueOK()
	switch name := request.Command(); {
	case name == "isMaster":
		return mongowire.OK(m.role())
	case name == "saslStart":
		return login.Start(request)
	case name == "saslContinue":
		return login.Continue(request)
	case bodyBytes > mongowire.MaxDocumentBytes+16<<10:
		return refuse(objectTooLarge)
	case name == "insert" && !isPrimary:
		return refuse(notWritablePrimary)
	case name == "find" && !isPrimary && (mode == "" || mode == "primary"):
		return refuse(notSecondaryOK)
	}
	m.last.Store(&request.Body)
	return mongowire.OK(nil)
}

func (m *member) role() role {
	said := role{Set: "rs"}
	for _, other := range m.set.members {
		said.Members = append(said.Members, other.address)
	}
	if primary := m.set.primary.Load(); primary != nil {
		said.IsPrimary, said.Primary = primary == m, primary.address
	}
	if after := m.set.afterRole.Load(); after != nil {
		(*after)()
	}
	return said
}

func dialAs(t *testing.T, password, hosts, options string) (*upstream, error) {
	address, err := dburl.Parse(fmt.Sprintf("mongodb://guest:%s@%s/shop?%s", password, hosts, options))
	require.NoError(t, err)
	u, err := dial(t.Context(), address)
	if err == nil {
		t.Cleanup(u.close)
	}
	return u, err
}

// codeOf relays a command, and gives the code of its failure, or zero.
func codeOf(t *testing.T, u *upstream, command bson.Raw) int32 {
	t.Helper()
	require.NoError(t, u.send(t.Context(), mongowire.Message{Body: command}))
	reply, err := mongowire.Read(u, anonymousLimits)
	require.NoError(t, err)
	code, _ := reply.Body.Lookup("code").Int32OK()
	return code
}

func TestAnOpenConnectionFollowsThePrimary(t *testing.T) {
	t.Parallel()
	set := newReplicaSet(t)
	first, second, third := set.members[0], set.members[1], set.members[2]
	u, err := dialAs(t, "password", third.address, "replicaSet=rs")
	require.NoError(t, err)
	insert, getMore := parse(t, `{"insert": "c", "documents": [{}]}`), parse(t, `{"getMore": 1}`)
	assert.Zero(t, codeOf(t, u, insert), "the URL names only a secondary")

	set.primary.Store(second)
	assert.Zero(t, codeOf(t, u, getMore))
	assert.Equal(t, getMore, *first.last.Load(), "a cursor stays where it is")
	assert.Zero(t, codeOf(t, u, insert), "the primary has stepped down")

	second.crash()
	third.crash()
	set.primary.Store(nil)
	set.afterRole.Store(new(sync.OnceFunc(func() { set.primary.Store(first) })))
	assert.Zero(t, codeOf(t, u, insert), "the primary has died, and at first no other is elected")
}

func TestALoginPassesOverHostsThatAreDownOrOfAnotherSet(t *testing.T) {
	t.Parallel()
	set := newReplicaSet(t)
	set.members[1].crash()
	hosts := set.members[1].address + "," + set.members[2].address

	_, err := dialAs(t, "password", hosts, "")
	assert.NoError(t, err)
	_, err = dialAs(t, "password", hosts, "replicaSet=other")
	assert.ErrorContains(t, err, "not in the URL's replica set")
	_, err = dialAs(t, "wrong", hosts, "")
	assert.ErrorIs(t, err, gateway.ErrUpstreamLogin)
}

func TestARegisteredSecondaryIsReadAndNeverLeft(t *testing.T) {
	t.Parallel()
	set := newReplicaSet(t)
	u, err := dialAs(t, "password", set.members[1].address, "directConnection=true")
	require.NoError(t, err)

	assert.Zero(t, codeOf(t, u, parse(t, `{"find": "c"}`)))
	assert.Zero(t, codeOf(t, u, parse(t, `{"find": "c", "$readPreference": {"mode": "primary"}}`)))
	assert.EqualValues(t, notWritablePrimary, codeOf(t, u, parse(t, `{"insert": "c", "documents": [{}]}`)))
	assert.Nil(t, set.members[0].last.Load())
}

func TestABatchThatFillsAMessageArrivesWhole(t *testing.T) {
	t.Parallel()
	set := newReplicaSet(t)
	u, err := dialAs(t, "password", set.members[0].address, "")
	require.NoError(t, err)

	const count = 40_000
	documents := make([]bson.Raw, count)
	document := parse(t, `{"text": "`+strings.Repeat("x", 403)+`"}`)
	for i := range documents {
		documents[i] = document
	}
	require.Less(t, count*len(document), int(hello.MaxMessageBytes), "a driver sends them in one message")
	for verb, key := range map[string]string{"insert": "documents", "update": "updates", "delete": "deletes"} {
		command, err := bson.Marshal(bson.D{{Key: verb, Value: "c"}, {Key: "$db", Value: "shop"}, {Key: key, Value: documents}})
		require.NoError(t, err)
		require.Zero(t, codeOf(t, u, command), verb)
		assert.True(t, bytes.Equal(command, *set.members[0].last.Load()), verb)
	}

	for _, malformed := range []string{`{"insert": "c", "documents": [{}, 1]}`, `{"insert": "c", "documents": {"0": {}}}`} {
		require.Zero(t, codeOf(t, u, parse(t, malformed)))
		assert.Equal(t, parse(t, malformed), *set.members[0].last.Load(), "it is for the server to refuse")
	}
}
