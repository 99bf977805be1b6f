package postgres_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestASpareBecomesATenantLikeAnyOther(t *testing.T) {
	f := setUp(t)
	const prefix = "cubby_spare_test"
	stocker := f.Engine.(engine.Stocker)
	require.NoError(t, stocker.Restock(t.Context(), prefix, 2))
	require.NoError(t, stocker.Restock(t.Context(), prefix, 1))
	first, second := f.Plan(t), f.Plan(t)
	require.True(t, stocker.TakeSpare(t.Context(), prefix, first))
	require.False(t, stocker.TakeSpare(t.Context(), prefix, second))

	drift, err := f.Engine.Inspect(t.Context(), first)
	require.NoError(t, err)
	assert.Empty(t, drift)
	require.NoError(t, f.Login(t, first).Write(t.Context(), 1))
	names, err := f.Engine.Inventory(t.Context())
	require.NoError(t, err)
	assert.NotContains(t, strings.Join(names, " "), prefix)
}
