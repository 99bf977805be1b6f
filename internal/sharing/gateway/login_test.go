package gateway_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/lobby"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestASessionsRuleFollowsFromItsGrant(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	registered := s.registered(t)

	assert.Equal(t, gateway.ReadOnly, r.connect(t, s.share(t, readOnly)).link.session.Rule)
	assert.Equal(t, gateway.DataOnly, r.connect(t, s.share(t)).link.session.Rule)
	assert.Equal(t, gateway.ReadOnly, r.connect(t, s.share(t, registered, readOnly)).link.session.Rule)
	assert.Equal(t, gateway.Anything, r.connect(t, s.share(t, registered)).link.session.Rule)
}

func TestWithoutThePasswordNothingIsGivenAway(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	live := s.share(t)
	revoked := s.share(t)
	s.revoke(t, revoked)
	unknown := live
	unknown.Login = "g_unknown"

	for _, p := range []pass{live, revoked, unknown} {
		for _, guess := range []string{"wrong", ""} {
			p.password = guess
			assert.Equal(t, "denied", r.answerTo(t, p))
		}
	}
	otherEngine := s.startWith(t, setup{kind: engine.Postgres})
	assert.Equal(t, "denied", otherEngine.answerTo(t, live), "a login is unknown at another engine's entrance")
}

func TestRefusedLoginsAreExplainedAndLogged(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	early := s.share(t, func(req *grant.Request) { req.StartsAt = new(time.Now().Add(30 * time.Minute)) })
	assert.Equal(t, "This grant has not started yet.", r.answerTo(t, early))
	early.password = "wrong"
	r.answerTo(t, early)
	early.Login = "g_unknown"
	r.answerTo(t, early)

	r.stop()
	logged := s.connections(t)
	require.Len(t, logged, 2, "an unknown login has no grant to be logged under")
	assert.Equal(t, "This grant has not started yet.", logged[0].Error)
	assert.Equal(t, "The password was wrong.", logged[1].Error)
	for _, connection := range logged {
		assert.Equal(t, early.ID, connection.GrantID)
		assert.Equal(t, "127.0.0.1", connection.SourceIP)
		assert.NotNil(t, connection.DisconnectedAt)
	}
}

func TestAGrantOpensItsOwnDatabaseUnderAnyOfItsNames(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)

	for _, name := range []string{"", s.db.DBName, s.db.Name, p.Login} {
		p.database = name
		assert.Equal(t, s.db.DBName, r.connect(t, p).link.session.Database)
	}
	p.database = "postgres"
	assert.Equal(t, "This grant is for the database "+s.db.DBName+" alone.", r.answerTo(t, p))
}

func TestAGrantHasAtMostAHundredSessionsOnAReplica(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	first := r.connect(t, p)
	for range 99 {
		r.connect(t, p)
	}

	assert.Contains(t, r.answerTo(t, p), "already has 100 connections")
	assert.Equal(t, gateway.GrantFull, r.protocol.lastObstacle.Load())
	r.connect(t, s.share(t))
	first.leave(t)
	r.connect(t, p)
}

func TestAFailureToReachTheDatabaseIsNotQuotedAndLeavesNothingBehind(t *testing.T) {
	s := newSharing(t)
	r := s.startWith(t, setup{dial: func(_ context.Context, address dburl.URL, _ gateway.Rule) error {
		return errors.New("no route to " + address.Encode())
	}})
	const told = "The gateway cannot reach the database right now. Try again in a moment."

	assert.Equal(t, told, r.answerTo(t, s.share(t)))
	r.review(t)
	assert.Zero(t, r.GrantsInUse())
	r.stop()
	assert.Equal(t, told, s.connections(t)[0].Error)
}

func TestALoginThatTheServerHasLostIsMadeAfresh(t *testing.T) {
	s := newSharingOn(t, engine.Postgres)
	r := s.startWith(t, setup{dial: dialPostgres})
	s.Postgres.Intercept(apptest.Admit, func(context.Context, func() error) error { return nil })
	p := s.share(t)
	require.Contains(t, r.answerTo(t, p), "cannot reach the database")

	s.Postgres.Heal()
	r.connect(t, p)
}

func TestOnlyALoginThatCubbyMadeIsTriedASecondTime(t *testing.T) {
	s := newSharing(t)
	var dials atomic.Int64
	r := s.startWith(t, setup{dial: func(context.Context, dburl.URL, gateway.Rule) error {
		dials.Add(1)
		return gateway.ErrUpstreamLogin
	}})

	assert.Contains(t, r.answerTo(t, s.share(t)), "cannot reach the database")
	assert.EqualValues(t, 2, dials.Swap(0))
	assert.Contains(t, r.answerTo(t, s.share(t, s.registered(t))), "cannot reach the database")
	assert.EqualValues(t, 1, dials.Load())
}

func TestNobodyLogsInWhileTheStoreFails(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)

	for _, table := range []string{"grants", "log_usage"} {
		mend := s.breakTable(t, table)
		assert.Contains(t, r.answerTo(t, p), "Try again in a moment", table)
		mend()
	}
	r.connect(t, p)
}

func TestStrangersPushOutEachOtherAndNobodyWhoLogsIn(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	before := r.connect(t, p)
	oldest := r.dial(t)
	for range lobby.Capacity {
		r.dial(t)
	}

	assert.Equal(t, "ok", r.connect(t, p).ask("read 1"))
	assert.Equal(t, "ok", before.ask("read 1"))
	assert.Equal(t, "EOF", oldest.hear())
}
