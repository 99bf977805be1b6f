package mongo_test

import (
	"fmt"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/mongo"
)

var scriptedTenant = engine.Tenant{Database: "shop", User: "shop", Password: scriptedAccess.Password, Mode: engine.Writable}

// listener is a scripted server that remembers the verbs that it was sent.
type listener struct {
	*scriptedServer
	heard sync.Map
}

func newListener(t *testing.T, answers map[string]string) *listener {
	l := &listener{}
	l.scriptedServer = newScriptedServer(t, func(verb, _ string, command bson.Raw) string {
		l.heard.Store(verb, command)
		return answers[verb]
	})
	return l
}

// hasHeard reports whether each of the verbs was sent since the last time that it was asked about.
func (l *listener) hasHeard(verbs ...string) bool {
	return !slices.ContainsFunc(verbs, func(verb string) bool {
		_, heard := l.heard.LoadAndDelete(verb)
		return !heard
	})
}

func openAt(t *testing.T, hosts string, query url.Values) *mongo.Engine {
	opened, err := mongo.Open(dburl.URL{Scheme: "mongodb", Hosts: hosts, Database: "admin", Query: query})
	require.NoError(t, err)
	t.Cleanup(opened.Close)
	return opened
}

func TestAMissingUserIsMadeAgainOnAServerThatNamesNoMechanismForIt(t *testing.T) {
	t.Parallel()
	server := newListener(t, map[string]string{"updateUser": failureWith(11)})
	server.role.Store(`"ismaster": true`)
	tenant := scriptedTenant
	tenant.Password = "another"

	probe, err := server.engine.OpenProbe(t.Context(), tenant.Access())
	require.NoError(t, err)
	defer probe.Close()
	require.ErrorIs(t, probe.Remove(t.Context()), engine.ErrDenied)

	require.NoError(t, server.engine.Apply(t.Context(), tenant))
	assert.True(t, server.hasHeard("createUser"))
	again, err := server.engine.OpenProbe(t.Context(), tenant.Access())
	require.NoError(t, err)
	defer again.Close()
	assert.NoError(t, again.Remove(t.Context()))
}

func TestOneRefusedLoginLogsNobodyOut(t *testing.T) {
	t.Parallel()
	server := newListener(t, map[string]string{"usersInfo": `{"ok": 1, "users": [{"user": "shop"}]}`})
	server.refusals.Store(1)
	require.NoError(t, server.engine.Apply(t.Context(), scriptedTenant))
	assert.False(t, server.hasHeard("dropUser"))
}

func TestWorkIsEndedOnASecondaryWhoseFailureFailsNothing(t *testing.T) {
	t.Parallel()
	primary := newListener(t, nil)
	secondary := newListener(t, map[string]string{
		"killAllSessions": failureWith(13),
		"currentOp":       `{"ok": 1, "inprog": [{"opid": 7, "effectiveUsers": [{"user": "shop"}]}]}`,
		"killOp":          failureWith(13),
	})
	set := fmt.Sprintf(`"setName": "rs", "hosts": [%q, %q]`, primary.address, secondary.address)
	primary.role.Store(set + `, "ismaster": true`)
	secondary.role.Store(set + `, "secondary": true`)
	opened := openAt(t, primary.address, url.Values{"replicaSet": {"rs"}})

	// The driver finds the members in the background.
	require.Eventually(t, func() bool {
		return assert.NoError(t, opened.Disconnect(t.Context(), scriptedTenant)) && secondary.hasHeard("killAllSessions", "killOp")
	}, time.Minute, time.Millisecond)
	require.NoError(t, opened.Drop(t.Context(), scriptedTenant))
	assert.True(t, secondary.hasHeard("killOp"))
	assert.False(t, secondary.hasHeard("dropUser"))
}

func TestEveryRouterIsToldOfAChangeOfRights(t *testing.T) {
	t.Parallel()
	first, second := newListener(t, nil), newListener(t, map[string]string{"invalidateUserCache": failureWith(13)})
	for _, router := range []*listener{first, second} {
		router.role.Store(`"ismaster": true, "msg": "isdbgrid"`)
	}
	opened := openAt(t, first.address+","+second.address, nil)
	assert.Eventually(t, func() bool {
		return assert.NoError(t, opened.Apply(t.Context(), scriptedTenant)) &&
			first.hasHeard("invalidateUserCache") && second.hasHeard("invalidateUserCache")
	}, time.Minute, time.Millisecond)
}

func TestOptionsThatSuitAnAppDoNotReachCubbysOwnWork(t *testing.T) {
	t.Parallel()
	server := newListener(t, nil)
	query := url.Values{"minPoolSize": {"10"}, "w": {"0"}, "timeoutMS": {"60000"}, "readConcernLevel": {"majority"}}
	probe, err := openAt(t, server.address, query).OpenProbe(t.Context(), scriptedAccess)
	require.NoError(t, err)
	defer probe.Close()
	require.NoError(t, probe.Add(t.Context(), "text"))
	_, err = probe.Count(t.Context())
	require.NoError(t, err)

	for _, verb := range []string{"insert", "aggregate"} {
		command, heard := server.heard.Load(verb)
		require.True(t, heard)
		assert.NotRegexp(t, "Concern|maxTimeMS", command.(bson.Raw).String())
	}
}
