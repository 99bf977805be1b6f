package enginetest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func (s *Suite) drift(t *testing.T, tenant engine.Tenant) []string {
	t.Helper()
	drift, err := s.Engine.Inspect(t.Context(), tenant)
	require.NoError(t, err)
	return drift
}

func (s *Suite) inspect(t *testing.T) {
	tenant := s.Create(t)
	modes := []engine.Mode{engine.Locked, engine.NoGrowth, engine.Writable}
	for _, actual := range modes {
		s.SetMode(t, tenant, actual)
		for _, wanted := range modes {
			tenant.Mode = wanted
			drifted := len(s.drift(t, tenant)) > 0
			assert.Equal(t, actual != wanted, drifted, "%s where %s is wanted", actual, wanted)
		}
	}
	rotated := s.Rotate(t, tenant)
	assert.Equal(t, []string{engine.DriftPassword}, s.drift(t, tenant))
	names, err := s.Engine.Inventory(t.Context())
	require.NoError(t, err)
	assert.Subset(t, names, []string{tenant.Database, tenant.User})

	s.DropDatabase(t, rotated)
	_, err = s.Engine.Inspect(t.Context(), rotated)
	assert.ErrorIs(t, err, engine.ErrVanished)
}

func (s *Suite) endStatements(t *testing.T) {
	tenant := s.Create(t)
	session := s.Login(t, tenant)
	ended := make(chan error, 1)
	go func() { ended <- session.Stall(t.Context()) }()

	isTenant := func(user string) bool { return user == tenant.User }
	deadline := time.Now().Add(time.Minute)
	for len(ended) == 0 {
		require.True(t, time.Now().Before(deadline), "the statement was never ended")
		require.NoError(t, s.Engine.EndStatements(t.Context(), time.Millisecond, isTenant))
		time.Sleep(20 * time.Millisecond)
	}
	require.Error(t, <-ended)
	assert.Positive(t, count(t, session), "the connection outlives its statement")
}
