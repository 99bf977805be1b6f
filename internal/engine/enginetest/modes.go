package enginetest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func (s *Suite) createInEachMode(t *testing.T) {
	locked, full := s.Plan(t), s.Plan(t)
	locked.Mode, full.Mode = engine.Locked, engine.NoGrowth
	require.NoError(t, s.Engine.Create(t.Context(), locked))
	require.NoError(t, s.Engine.Create(t.Context(), full))

	s.RequireRefused(t, locked)
	require.Error(t, s.Login(t, full).Write(t.Context(), 1))

	for _, tenant := range []engine.Tenant{locked, full} {
		require.NoError(t, s.Login(t, s.SetMode(t, tenant, engine.Writable)).Write(t.Context(), 1))
	}
}

func (s *Suite) modeTransitions(t *testing.T) {
	tenant := s.Create(t)
	modes := []engine.Mode{engine.Writable, engine.NoGrowth, engine.Locked}
	for _, from := range modes {
		for _, to := range modes {
			t.Logf("from %s to %s", from, to)
			tenant = s.SetMode(t, s.SetMode(t, tenant, from), to)
			s.RequireMode(t, tenant)
		}
		t.Logf("rotate while %s", from)
		old := s.SetMode(t, tenant, from)
		tenant = s.Rotate(t, old)
		s.RequireMode(t, tenant)
		s.RequireRefused(t, old)
	}

	session := s.Login(t, s.SetMode(t, tenant, engine.NoGrowth))
	require.NoError(t, session.Delete(t.Context()), "an over-quota tenant can delete")
	require.Zero(t, count(t, session))
}
