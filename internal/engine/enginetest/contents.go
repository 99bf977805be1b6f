package enginetest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// Guest admits a guest with full rights, twice to prove that the call is idempotent.
func (s *Suite) Guest(t *testing.T, tenant engine.Tenant) engine.Guest {
	t.Helper()
	guest := engine.Guest{User: tenant.GuestName('t', id.New()), Password: secret.Token(), Level: engine.Full}
	for range 2 {
		require.NoError(t, s.Engine.Admit(t.Context(), tenant, guest))
	}
	return guest
}

func asGuest(tenant engine.Tenant, guest engine.Guest) engine.Tenant {
	tenant.User, tenant.Password = guest.User, guest.Password
	return tenant
}

func (s *Suite) guestsOf(t *testing.T, tenant engine.Tenant) []string {
	t.Helper()
	guests, err := s.Engine.Guests(t.Context(), tenant)
	require.NoError(t, err)
	return guests
}

// withShorterName is to a tenant as an account's database 1 is to its database 10.
func withShorterName(tenant engine.Tenant) engine.Tenant {
	tenant.Database = tenant.Database[:len(tenant.Database)-1]
	tenant.User = engine.UserOf(tenant.Database)
	return tenant
}

func (s *Suite) guests(t *testing.T) {
	tenant, other := s.Create(t), s.Create(t)
	dismissed, forgotten := s.Guest(t, tenant), s.Guest(t, tenant)
	open := s.Login(t, asGuest(tenant, dismissed))
	require.NoError(t, open.Write(t.Context(), 1))
	_, err := open.CountIn(t.Context(), other.Database)
	require.Error(t, err)

	assert.ElementsMatch(t, []string{dismissed.User, forgotten.User}, s.guestsOf(t, tenant))
	assert.Empty(t, s.guestsOf(t, other))
	assert.Empty(t, s.guestsOf(t, withShorterName(tenant)), "a name that starts like the tenant's is another's")

	for range 2 {
		require.NoError(t, s.Engine.Dismiss(t.Context(), tenant, dismissed.User))
	}
	assert.Equal(t, []string{forgotten.User}, s.guestsOf(t, tenant))
	require.Error(t, open.Write(t.Context(), 1))
	s.RequireRefused(t, asGuest(tenant, dismissed))
	s.RequireMode(t, tenant)

	require.NoError(t, s.Engine.Drop(t.Context(), tenant))
	assert.False(t, s.taken(t, asGuest(tenant, forgotten)), "a drop takes the guests along")
	assert.Empty(t, s.guestsOf(t, tenant))
}

func (s *Suite) freeingSpaceWhileLocked(t *testing.T) {
	const written = 2_000_000
	const maxAttempts = 100
	tenant := s.Create(t)
	own := s.Login(t, tenant)
	guest := s.Guest(t, tenant)
	access := accessOf(asGuest(tenant, guest))
	session, err := s.Engine.Connect(t.Context(), access)
	require.NoError(t, err)
	defer session.Close()
	table := func() engine.Table {
		tables, err := s.Engine.Tables(t.Context(), tenant.Database)
		require.NoError(t, err)
		require.Len(t, tables, 1)
		return tables[0]
	}

	require.NoError(t, own.Write(t.Context(), written))
	require.NoError(t, own.Delete(t.Context()))
	// An action may need repeating: PostgreSQL keeps deleted rows until every transaction older than
	// the delete has ended, in any database.
	frees := func(action func() error) {
		for attempt := 0; s.sizes(t, tenant.Database)[tenant.Database] >= written/2; attempt++ {
			require.Less(t, attempt, maxAttempts, "the space never came back")
			require.NoError(t, action())
		}
	}
	frees(func() error { return session.Reclaim(t.Context(), table()) })

	require.NoError(t, own.Write(t.Context(), written))
	assert.Greater(t, table().Bytes, int64(written/2))
	s.SetMode(t, tenant, engine.Locked)
	frees(func() error { return session.Empty(t.Context(), table(), false) })
	assert.Less(t, table().Bytes, int64(written/2))
	require.NoError(t, session.Drop(t.Context(), table(), true))
	tables, err := s.Engine.Tables(t.Context(), tenant.Database)
	require.NoError(t, err)
	assert.Empty(t, tables)
}

func (s *Suite) guestLevels(t *testing.T) {
	tenant := s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), tenant))
	guest := engine.Guest{User: tenant.GuestName('g', id.New()), Password: secret.Token(), Level: engine.Write}
	require.NoError(t, s.Engine.Admit(t.Context(), tenant, guest))
	own := s.Login(t, tenant)
	// The first round makes the table after the guest was admitted, and the guest must reach it too.
	for _, next := range []engine.Level{engine.Read, engine.Write, engine.Write} {
		require.NoError(t, own.Write(t.Context(), 1))
		session := s.Login(t, asGuest(tenant, guest))
		assert.Positive(t, count(t, session))
		deleted := session.Delete(t.Context()) == nil
		assert.Equal(t, guest.Level == engine.Write, deleted, guest.Level)
		guest.Level = next
		require.NoError(t, s.Engine.Admit(t.Context(), tenant, guest))
	}
	require.NoError(t, s.Engine.Dismiss(t.Context(), tenant, guest.User))
}
