package quota_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const (
	mebibyte = 1 << 20
	limit    = 256 * mebibyte
)

func TestMain(m *testing.M) { apptest.Main(m) }

func TestOneByteOverStopsGrowthInAllOfAnAccountsDatabases(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	big, small := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	neighbour := w.NewDatabase(t, w.NewUser(t), engine.Postgres)
	w.Resize(t, small, 1)

	w.Resize(t, big, limit-1)
	assert.True(t, apptest.Writes(t, small.Login))

	w.Resize(t, big, limit)
	assert.False(t, apptest.Writes(t, small.Login))
	assert.True(t, apptest.LogsIn(t, small.Login))
	assert.True(t, apptest.Writes(t, neighbour.Login))

	w.Resize(t, big, 0)
	assert.True(t, apptest.Writes(t, small.Login))
	assert.Equal(t, []audit.Type{audit.QuotaExceeded, audit.QuotaRestored}, w.AuditTrail(t, ada)[2:])
}

func TestDeletingOrATierRestoresWritesAtOnce(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	big, small := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	w.Resize(t, big, limit+1)

	w.ChangeUser(t, ada, account.Change{Tier: new(store.TierPremium)})
	apptest.Exec(t, small.Login, "CREATE TABLE notes AS SELECT 'kept' AS body")
	w.Resize(t, big, limit+2)
	assert.True(t, apptest.Writes(t, small.Login), "a sweep goes by the new tier too")

	w.ChangeUser(t, ada, account.Change{Tier: new(store.TierFree)})
	assert.False(t, apptest.Writes(t, small.Login))
	assert.Equal(t, []string{"kept"}, apptest.Column(t, small.Login, "SELECT body FROM notes"))

	require.NoError(t, w.Databases.Delete(t.Context(), ada, big.ID, false))
	assert.True(t, apptest.Writes(t, small.Login))
}

func TestGrowthOnTwoMeasurementsInARowLocksTheLogin(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	const over, margin = limit + 1, limit / 10
	w.Resize(t, db, over)

	for _, size := range []int64{over + margin - 1, over + margin - 1, over + margin, over, over + margin} {
		w.Resize(t, db, size)
		require.Equal(t, state.OverQuota, w.StateOf(t, db.ID), "at %d", size)
	}
	w.Resize(t, db, over+margin)
	assert.Equal(t, state.Overgrown, w.StateOf(t, db.ID))
	assert.False(t, apptest.LogsIn(t, db.Login))
	assert.Contains(t, w.AuditTrail(t, ada), audit.DatabaseLocked)

	w.Resize(t, db, limit)
	assert.True(t, apptest.Writes(t, db.Login))
}

func TestASweepThatCannotMeasureStillEnforcesTheLastSizes(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	w.Resize(t, db, limit+1)
	w.ExecInStore(t, "UPDATE accounts SET extra_storage_bytes = 1")

	w.Postgres.Fail(apptest.Sizes)
	require.ErrorIs(t, w.App.Quotas.Sweep(t.Context(), db.ServerID), apptest.ErrInjected)
	now, err := w.Databases.Get(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.EqualValues(t, limit+1, now.SizeBytes)
	assert.Equal(t, state.StatusActive, now.Status)
}

func TestAStatusIsNotShownWhileAnotherSweepIsStillEnforcingIt(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	w.Resize(t, db, limit+1)
	// Another sweep has decided that there is room again, and has not reached the server yet.
	w.ExecInStore(t, "UPDATE accounts SET over_quota = false")
	w.ExecInStore(t, "UPDATE databases SET size_bytes = 0, revision = revision + 1")

	w.Resize(t, db, 0)
	now, err := w.Databases.Get(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.Equal(t, state.StatusActive, now.Status)
	assert.True(t, apptest.Writes(t, db.Login))
}
