package operator_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheLogLosesNothing(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, nil)
	owner := cubby.Admin(t)
	queryCount := func(grant cubbytest.Grant) int {
		return owner.Token.Get(access + "/grants/" + grant.UID).Int("query_count")
	}
	databases := map[string]cubbytest.Database{}
	grants := map[string]cubbytest.Grant{}
	for _, engine := range cubbytest.Engines {
		databases[engine] = owner.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(databases[engine].URL))
		grants[engine] = owner.Share(t, databases[engine].ID, owner, "write")
	}

	// With the store's table locked, the spool holds the only record of these writes when Cubby is killed.
	store := cubby.Store(t)
	_, err := store.Exec(t.Context(), "BEGIN; LOCK queries")
	require.NoError(t, err)
	const writesBeforeKill = 50
	var writers, begun sync.WaitGroup
	for _, grant := range grants {
		conn := cubbytest.Connect(t, grant.URL)
		begun.Add(1)
		writers.Go(func() {
			for n := 0; conn.Write(1) == nil; n++ {
				if n == writesBeforeKill {
					begun.Done()
					begun.Wait() // A quick writer would fill the spool, and then the gateway would hold up a slow one for good.
				}
			}
		})
	}
	begun.Wait()
	cubby.Kill()
	writers.Wait()
	require.NoError(t, cubby.Start())
	for engine, grant := range grants {
		ran := cubbytest.Records(t, databases[engine].URL) - 1 // The owner wrote the first.
		assert.Contains(t, []int{ran, ran + 1}, queryCount(grant), "%s: one more may have been logged and not yet sent", engine)
	}
	assert.NotContains(t, owner.Token.Get(access+"/connections").Body, `"disconnected_at":null`)

	t.Run("a stop ships the rest, and old entries expire", func(t *testing.T) {
		before := queryCount(grants["postgres"])
		cubbytest.Records(t, grants["postgres"].URL)
		require.NoError(t, cubby.Stop())
		cubby.Settings["LOG_RETENTION"] = "1s"
		require.NoError(t, cubby.Start())
		assert.Equal(t, before+1, queryCount(grants["postgres"]))
		cubbytest.Eventually(t, "the log is pruned", func() bool { return owner.Token.Get(access+"/queries").Int("queries.#") == 0 })
	})
}
