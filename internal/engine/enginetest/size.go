package enginetest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/engine"
)

func (s *Suite) size(t *testing.T) {
	const written = 20_000_000
	full, empty := s.Create(t), s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), empty))
	s.Login(t, empty)

	before := s.sizes(t, full.Database)[full.Database]
	require.Less(t, before, int64(1<<20))
	require.NoError(t, s.Login(t, full).Write(t.Context(), written))
	s.SetMode(t, full, engine.Locked)

	names := make([]string, 1000)
	for i := range names {
		names[i] = fmt.Sprintf("%s_absent_%d", full.Database, i)
	}
	names[0] = empty.Database
	names[len(names)-1] = full.Database
	sizes := s.sizes(t, names...)

	require.Len(t, sizes, 2)
	assert.Zero(t, sizes[empty.Database])
	assert.GreaterOrEqual(t, sizes[full.Database], int64(written))
	assert.Less(t, sizes[full.Database], int64(2*written))
	assert.Empty(t, s.sizes(t))
}

func (s *Suite) sizeDuringDrops(t *testing.T) {
	kept := s.Create(t)
	names := []string{kept.Database}
	doomed := []engine.Tenant{s.Create(t), s.Create(t), s.Create(t)}
	var drops errgroup.Group
	for _, tenant := range doomed {
		names = append(names, tenant.Database)
		drops.Go(func() error { return s.Engine.Drop(t.Context(), tenant) })
	}
	done := make(chan error, 1)
	go func() { done <- drops.Wait() }()

	for len(done) == 0 {
		require.Contains(t, s.sizes(t, names...), kept.Database)
	}
	require.NoError(t, <-done)
	require.Len(t, s.sizes(t, names...), 1)
}
