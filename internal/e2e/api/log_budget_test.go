package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The budget's rules are tested in package gateway. This proves that the setting reaches them.
func TestTheDefaultLogBudgetReachesTheGateway(t *testing.T) {
	t.Parallel()
	const defaultBudget = 2 << 30
	s := newSharing(t, "postgres")
	grant := s.share(t, "read")
	store := cubby.Store(t)
	use := func(bytes int64) {
		_, err := store.Exec(t.Context(), `INSERT INTO log_usage VALUES ($1, now(), $2)`, s.owner.UID, bytes)
		require.NoError(t, err)
	}

	use(defaultBudget)
	assert.NoError(t, refusal(grant.URL))
	use(defaultBudget / 4)
	assert.ErrorContains(t, refusal(grant.URL), "log budget")
}
