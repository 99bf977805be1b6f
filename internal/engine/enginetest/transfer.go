package enginetest

import (
	"bufio"
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func accessOf(login engine.Tenant) engine.Access {
	return engine.Access{Database: login.Database, User: login.User, Password: login.Password}
}

// withGuest runs do with a guest that has full rights, and dismisses it.
func (s *Suite) withGuest(t *testing.T, tenant engine.Tenant, do func(engine.Access)) {
	t.Helper()
	guest := s.Guest(t, tenant)
	do(accessOf(asGuest(tenant, guest)))
	require.NoError(t, s.Engine.Dismiss(t.Context(), tenant, guest.User))
}

func (s *Suite) fingerprint(t *testing.T, of engine.Access) engine.Fingerprint {
	t.Helper()
	taken, err := s.Engine.Fingerprint(t.Context(), of)
	require.NoError(t, err)
	return taken
}

// requireHolds checks that a tenant's database has exactly the contents that a fingerprint describes.
func (s *Suite) requireHolds(t *testing.T, tenant engine.Tenant, want engine.Fingerprint) {
	t.Helper()
	s.withGuest(t, tenant, func(as engine.Access) { require.Zero(t, engine.Compare(want, s.fingerprint(t, as), nil)) })
}

func (s *Suite) load(t *testing.T, into engine.Tenant, dump []byte) {
	t.Helper()
	source := engine.Source{Reader: bufio.NewReader(bytes.NewReader(dump)), Own: true}
	loaded, err := s.Engine.Load(t.Context(), accessOf(into), source)
	require.NoError(t, err)
	require.Empty(t, loaded.Omitted)
}

// transfer takes the steps of a backup, of its proof and of a restore in place, on two databases.
func (s *Suite) transfer(t *testing.T) {
	source, target := s.Create(t), s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), target))
	var empty, original engine.Fingerprint
	var dump bytes.Buffer
	s.withGuest(t, target, func(as engine.Access) { empty = s.fingerprint(t, as) })

	s.withGuest(t, source, func(as engine.Access) {
		dumped, err := s.Engine.Dump(t.Context(), as, &dump)
		require.NoError(t, err)
		require.Empty(t, dumped.Omitted)
		original = dumped.Fingerprint
		assert.Zero(t, engine.Compare(original, s.fingerprint(t, as), nil), "Dump and Fingerprint agree")
		assert.False(t, engine.Compare(original, empty, nil).Equal())

		s.RequireMode(t, source)
		assert.False(t, engine.Compare(original, s.fingerprint(t, as), nil).Equal(), "a further record shows")
	})
	s.load(t, target, dump.Bytes())
	s.requireHolds(t, target, original)

	require.NoError(t, s.Engine.Disconnect(t.Context(), source))
	for range 2 {
		require.NoError(t, s.Engine.Clear(t.Context(), source, nil))
	}
	s.requireHolds(t, source, empty)
	s.load(t, source, dump.Bytes()) // It logs in as before.
	s.requireHolds(t, source, original)

	require.NoError(t, s.Engine.Disconnect(t.Context(), target))
	s.DropDatabase(t, target)
	require.NoError(t, s.Engine.Clear(t.Context(), target, nil))
	assert.Empty(t, s.drift(t, target), "Clear brings back a database that has vanished")
	s.load(t, target, dump.Bytes())
	assert.Equal(t, 1, count(t, s.Login(t, target)))
}
