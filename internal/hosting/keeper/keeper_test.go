package keeper_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

func TestOnlyAHeldDatabaseIsWiped(t *testing.T) {
	w := apptest.New(t)
	db := w.NewDatabase(t, w.NewUser(t), engine.Postgres)
	apptest.Exec(t, db.Login, "CREATE TABLE notes (n int)")

	unheld, err := w.App.Keeper.OpenForJob(t.Context(), db.ID)
	require.NoError(t, err)
	apptest.RequireFault(t, w.App.Keeper.Wipe(t.Context(), unheld, nil), fault.Conflict)
	apptest.Exec(t, db.Login, "SELECT FROM notes")

	held, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)
	require.NoError(t, w.App.Keeper.Wipe(t.Context(), held, nil))
	tables, err := held.Tables(t.Context())
	require.NoError(t, err)
	assert.Empty(t, tables)
}

func TestHoldingAgainEndsTheEarlierHolder(t *testing.T) {
	w := apptest.New(t)
	db := w.NewDatabase(t, w.NewUser(t), engine.Postgres)
	first, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)
	loading, err := apptest.Open(t, first.Server.Login(first.Tenant)).Conn(t.Context())
	require.NoError(t, err)
	defer loading.Close()

	second, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)
	assert.Error(t, loading.PingContext(t.Context()))
	assert.False(t, apptest.LogsIn(t, first.Server.Login(first.Tenant)))
	assert.ErrorIs(t, w.App.Keeper.Wipe(t.Context(), first, nil), keeper.ErrCutOff)
	assert.True(t, apptest.Writes(t, second.Server.Login(second.Tenant)))
}

func TestASuspensionDuringALoadHoldsOnceItIsReleased(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	_, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)
	w.ChangeUser(t, ada, account.Change{Suspended: new(true)})

	require.NoError(t, w.Store.InTx(t.Context(), func(tx *store.Tx) error { return keeper.Release(t.Context(), tx, db.ID) }))
	require.NoError(t, w.App.Keeper.Converge(t.Context(), db.ID))
	assert.Equal(t, state.Suspended, w.StateOf(t, db.ID))
	assert.False(t, apptest.LogsIn(t, db.Login))
}

func TestATrialIsUnseenUnchargedAndAlwaysDropped(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	var trial keeper.Target
	err := w.App.Keeper.InTrial(t.Context(), store.Operation{}, db.Database.Database, func(target keeper.Target) error {
		trial = target
		usage, err := w.Databases.Usage(t.Context(), ada)
		require.NoError(t, err)
		assert.Equal(t, store.Consumption{Slots: 1}, usage.Used)
		assert.Len(t, usage.Databases, 1)
		return apptest.ErrInjected
	})
	require.ErrorIs(t, err, apptest.ErrInjected)
	assert.Equal(t, state.Trial, trial.State())
	taken, err := w.Postgres.Taken(t.Context(), trial.Tenant)
	require.NoError(t, err)
	assert.False(t, taken)
	assert.Equal(t, []audit.Type{audit.DatabaseCreated}, w.AuditTrail(t, ada))
}

func TestATemporaryLoginWorksWhileLockedAndEndsWithItsWork(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	w.ChangeUser(t, ada, account.Change{Suspended: new(true)})
	target, err := w.App.Keeper.OpenForJob(t.Context(), db.ID)
	require.NoError(t, err)

	temporary := db.Login
	require.NoError(t, w.App.Keeper.WithTemporaryLogin(t.Context(), target, func(login engine.Access) error {
		temporary.User, temporary.Password = login.User, login.Password
		assert.True(t, apptest.Writes(t, temporary))
		return nil
	}))
	assert.False(t, apptest.LogsIn(t, temporary))

	_, guest, _ := engine.ParseName(temporary.User)
	assert.True(t, keeper.IsTemporaryLogin(guest))
	assert.False(t, keeper.IsAbandonedLogin(guest))
	assert.True(t, keeper.IsAbandonedLogin("t01arz3ndektsv4rrffq69g5fav"), "this id is from 2016")
	assert.False(t, keeper.IsAbandonedLogin("g01arz3ndektsv4rrffq69g5fav"), "a grant's login may be old")
}

func TestALoginThatOutlastsItsWorkIsLeftToAJob(t *testing.T) {
	w := apptest.New(t)
	target, err := w.App.Keeper.OpenForJob(t.Context(), w.NewDatabase(t, w.NewUser(t), engine.Postgres).ID)
	require.NoError(t, err)
	w.Postgres.Fail(apptest.Dismiss)
	require.NoError(t, w.App.Keeper.WithTemporaryLogin(t.Context(), target, func(engine.Access) error { return nil }))
	queued, err := w.Store.AwaitedJobs(t.Context(), keeper.DismissJob{}.Kind())
	require.NoError(t, err)
	require.Len(t, queued, 1)
	job := &river.Job[keeper.DismissJob]{JobRow: &rivertype.JobRow{CreatedAt: time.Now()}}
	require.NoError(t, json.Unmarshal(queued[0], &job.Args))
	require.ErrorIs(t, w.App.Keeper.WorkDismiss(t.Context(), job), &rivertype.JobSnoozeError{})

	w.Postgres.Heal()
	require.NoError(t, w.App.Keeper.WorkDismiss(t.Context(), job))
	guests, err := w.Postgres.Guests(t.Context(), target.Tenant)
	require.NoError(t, err)
	assert.Empty(t, guests)
}
