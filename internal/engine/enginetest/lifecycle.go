package enginetest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// Lifecycle takes one tenant from create to drop, making each call twice.
func (s *Suite) Lifecycle(t *testing.T) {
	require.NoError(t, s.Engine.Ping(t.Context()))
	_, err := s.Engine.Check(t.Context())
	require.NoError(t, err)

	tenant := s.Plan(t)
	require.False(t, s.taken(t, tenant))
	twice(t, s.Engine.Create, tenant)
	require.True(t, s.taken(t, tenant))

	session := s.Login(t, tenant)
	require.NoError(t, session.Write(t.Context(), 1))
	require.NoError(t, s.Engine.Create(t.Context(), tenant))
	require.Equal(t, 1, count(t, session), "a repeated create keeps the data")
	require.Contains(t, s.sizes(t, tenant.Database), tenant.Database)

	old := tenant
	tenant.Password = secret.Token()
	twice(t, s.Engine.Apply, tenant)
	s.RequireRefused(t, old)
	twice(t, s.Engine.Disconnect, tenant)
	requireDead(t, session)

	for _, mode := range []engine.Mode{engine.NoGrowth, engine.Locked, engine.Writable} {
		tenant.Mode = mode
		twice(t, s.Engine.Apply, tenant)
		s.RequireMode(t, tenant)
	}

	session = s.Login(t, tenant)
	twice(t, s.Engine.Drop, tenant)
	requireDead(t, session)
	s.RequireRefused(t, tenant)
	require.False(t, s.taken(t, tenant))
	require.Empty(t, s.sizes(t, tenant.Database))
	require.NoError(t, s.Engine.Disconnect(t.Context(), tenant))
}

func (s *Suite) isolation(t *testing.T) {
	alice, bob := s.Create(t), s.Create(t)
	session := s.Login(t, alice)

	own, err := session.CountIn(t.Context(), alice.Database)
	require.NoError(t, err)
	require.Equal(t, 1, own)
	_, err = session.CountIn(t.Context(), bob.Database)
	require.Error(t, err)

	s.RequireRefused(t, engine.Tenant{Database: bob.Database, User: bob.User, Password: alice.Password})

	s.SetMode(t, bob, engine.Locked)
	require.NoError(t, s.Engine.Drop(t.Context(), bob))
	require.Equal(t, 1, count(t, session))
	s.RequireMode(t, alice)
}

func (s *Suite) disconnect(t *testing.T) {
	tenant, neighbour := s.Create(t), s.Create(t)
	first, second, bystander := s.Login(t, tenant), s.Login(t, tenant), s.Login(t, neighbour)

	require.NoError(t, s.Engine.Apply(t.Context(), tenant))
	require.Equal(t, 1, count(t, first), "Apply leaves connections alone")

	if s.Kind.KeepsConnections() {
		tenant = s.Rotate(t, tenant)
	}
	require.NoError(t, s.Engine.Disconnect(t.Context(), tenant))
	requireDead(t, first)
	requireDead(t, second)
	require.Equal(t, 1, count(t, bystander))
	s.RequireMode(t, tenant)
}

func (s *Suite) vanishedDatabase(t *testing.T) {
	tenant := s.Create(t)
	s.DropDatabase(t, tenant)
	require.True(t, s.taken(t, tenant), "the user alone takes the name")

	for range 2 {
		require.ErrorIs(t, s.Engine.Apply(t.Context(), tenant), engine.ErrVanished)
	}
	require.Empty(t, s.sizes(t, tenant.Database), "Apply makes no empty database")

	require.NoError(t, s.Engine.Create(t.Context(), tenant), "Create finishes half a tenant")
	require.NoError(t, s.Login(t, tenant).Write(t.Context(), 1))

	require.NoError(t, s.Engine.Disconnect(t.Context(), tenant))
	s.DropDatabase(t, tenant)
	require.NoError(t, s.Engine.Drop(t.Context(), tenant))
	require.False(t, s.taken(t, tenant))
}

func (s *Suite) droppedUser(t *testing.T) {
	tenant := s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), tenant))
	s.DropUser(t, tenant)
	s.RequireRefused(t, tenant)
	require.True(t, s.taken(t, tenant), "the database alone takes the name")

	require.NoError(t, s.Engine.Apply(t.Context(), tenant))
	require.NoError(t, s.Login(t, tenant).Write(t.Context(), 1))

	require.NoError(t, s.Engine.Disconnect(t.Context(), tenant))
	s.DropUser(t, tenant)
	require.NoError(t, s.Engine.Drop(t.Context(), tenant))
	require.False(t, s.taken(t, tenant))
}

// concurrentCalls makes more calls at once than a pool has connections, some for the same tenant.
func (s *Suite) concurrentCalls(t *testing.T) {
	tenants := []engine.Tenant{s.Plan(t), s.Plan(t), s.Plan(t)}
	together := func(call func(context.Context, engine.Tenant) error) {
		var group errgroup.Group
		for _, tenant := range tenants {
			for range 3 {
				group.Go(func() error { return call(t.Context(), tenant) })
			}
		}
		require.NoError(t, group.Wait())
	}
	together(s.Engine.Create)
	together(s.Engine.Apply)
	for _, tenant := range tenants {
		assert.NoError(t, s.Login(t, tenant).Write(t.Context(), 1))
	}
	together(s.Engine.Disconnect)
	together(s.Engine.Drop)
	for _, tenant := range tenants {
		assert.False(t, s.taken(t, tenant))
	}
}

func requireDead(t *testing.T, session Session) {
	t.Helper()
	_, err := session.Count(t.Context())
	require.Error(t, err, "the session should have ended")
}
