package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheLogBudgetStopsRowsAndThenStatements(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	grant := s.share(t, "read")
	store := cubby.Store(t)
	use := func(bytes int64) {
		_, err := store.Exec(t.Context(), `INSERT INTO log_usage VALUES ($1, now(), $2)`, s.owner.UID, bytes)
		require.NoError(t, err)
	}
	use(2 << 30)
	conn := cubbytest.Connect(t, grant.URL)
	require.NoError(t, conn.ReadAll())
	assert.Zero(t, s.owner.Logged(t, s.db.ID, 1)[0].Get("rows_captured").Int())
	use(1 << 29)
	s.awaitEnd(t, conn, grant, "log budget")
	assert.ErrorContains(t, refusal(grant.URL), "log budget")
}
