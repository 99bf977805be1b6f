package database_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const (
	keepBackup = false
	erase      = true
)

func TestADeletedDatabaseStaysLockedUntilItsBackupIsSafe(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, keepBackup))
	assert.Zero(t, slotsUsed(t, w, ada))
	assert.Empty(t, namesOf(t, w, ada))
	assert.False(t, apptest.LogsIn(t, db.Login))
	assert.Equal(t, state.AwaitingBackup, w.StateOf(t, db.ID))
	assert.True(t, w.OnServer(t, db))

	w.RunOperations(t)
	assert.Empty(t, w.StateOf(t, db.ID))
	assert.False(t, w.OnServer(t, db))
	assert.Equal(t, []audit.Type{audit.DatabaseCreated, audit.DatabaseDeleted}, w.AuditTrail(t, ada))
}

func TestAnEraseLeavesNoDatabaseAndNoBackup(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	_, err := w.Backups.Start(t.Context(), ada, db.ID)
	require.NoError(t, err)
	w.RunOperations(t)
	require.Len(t, w.BackupFiles(t), 1)

	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, erase))
	assert.False(t, w.OnServer(t, db))
	assert.Empty(t, w.BackupFiles(t))
}

func TestAnEraseDuringAnOutageIsFinishedAfterIt(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	w.Postgres.GoDown()
	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, erase))
	assert.Zero(t, slotsUsed(t, w, ada))
	assert.Equal(t, state.Dropping, w.StateOf(t, db.ID))

	w.Postgres.Heal()
	require.NoError(t, w.App.Keeper.Resume(t.Context()))
	assert.False(t, w.OnServer(t, db))
}

func TestOnlyItsOwnersLoginDeletesADatabase(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	key := w.NewKey(t, ada, apikey.Request{Scopes: store.Scopes})
	apptest.RequireFault(t, w.Databases.Delete(t.Context(), key, db.ID, erase), fault.Forbidden)
	apptest.RequireFault(t, w.Databases.Delete(t.Context(), w.NewAdmin(t), db.ID, erase), fault.NotFound)
	assert.True(t, apptest.LogsIn(t, db.Login))
}

func TestADatabaseBeingLoadedCanOnlyBeErased(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	_, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)

	apptest.RequireFault(t, w.Databases.Delete(t.Context(), ada, db.ID, keepBackup), fault.Conflict)
	assert.Equal(t, state.Loading, w.StateOf(t, db.ID))
	assert.NotContains(t, w.AuditTrail(t, ada), audit.DatabaseDeleted)

	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, erase))
	assert.False(t, w.OnServer(t, db))
}

func TestDatabasesWhoseLastBackupsFailedCannotPileUp(t *testing.T) {
	w := apptest.New(t, apptest.WithSettings(func(s *app.Settings) { s.Backups.KeepDeleted = 1 }))
	ada := w.NewUser(t)
	first, second := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	w.Postgres.Fail(apptest.Dump)
	require.NoError(t, w.Databases.Delete(t.Context(), ada, first.ID, keepBackup))
	w.RunOperations(t)

	apptest.RequireFault(t, w.Databases.Delete(t.Context(), ada, second.ID, keepBackup), fault.Conflict)
	assert.True(t, apptest.LogsIn(t, second.Login))
}

func scratch(name string) database.Request {
	request := named(name)
	request.TTLSeconds = new(int64(60))
	return request
}

func TestAnAccountHasTwoScratchDatabasesBesideItsSlots(t *testing.T) {
	w := apptest.New(t, apptest.WithSettings(func(s *app.Settings) { s.Tiers.Free.Slots = 0 }))
	ada := w.NewUser(t)

	for _, name := range []string{"a", "b"} {
		_, err := w.Databases.Create(t.Context(), ada, scratch(name))
		require.NoError(t, err)
	}
	assert.Zero(t, slotsUsed(t, w, ada))
	for _, request := range []database.Request{scratch("c"), named("c")} {
		_, err := w.Databases.Create(t.Context(), ada, request)
		assert.Equal(t, fault.CodeOutOfSlots, apptest.RequireFault(t, err, fault.Exhausted).Code)
	}
}

func TestAScratchDatabaseIsDroppedWhenItsTimeIsUpAndNotBefore(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	lasting := w.NewDatabase(t, ada, engine.Postgres)
	created, err := w.Databases.Create(t.Context(), ada, scratch("ci"))
	require.NoError(t, err)

	require.NoError(t, w.App.Remover.EraseExpired(t.Context()))
	assert.True(t, apptest.LogsIn(t, created.Login))

	w.ExecInStore(t, "UPDATE databases SET expires_at = expires_at - interval '61 seconds'")
	require.NoError(t, w.App.Remover.EraseExpired(t.Context()))
	assert.False(t, w.OnServer(t, created.Revealed))
	assert.True(t, w.OnServer(t, lasting))
	deleted, err := w.Backups.Deleted(t.Context(), ada)
	require.NoError(t, err)
	assert.Empty(t, deleted)
}
