package enginetest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine/trial"
)

func (s *Suite) passesItsTrial(t *testing.T) {
	installation := id.New()
	report := trial.Trial{Kind: s.Kind, Server: s.Engine, Installation: installation}.Run(t.Context())
	require.Len(t, report, 10)
	for _, step := range report {
		assert.Equal(t, trial.Step{Name: step.Name, Outcome: trial.Passed}, step)
	}

	names, err := s.Engine.Inventory(t.Context())
	require.NoError(t, err)
	assert.Empty(t, slices.DeleteFunc(names, func(name string) bool { return !trial.IsTenant(installation, name) }))
}
