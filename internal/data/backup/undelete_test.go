package backup_test

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

// delete deletes a database and works on its last backup, which it gives as it then is.
func (s shop) delete(t *testing.T, databaseID id.ID) store.Backup {
	t.Helper()
	require.NoError(t, s.Databases.Delete(t.Context(), s.owner, databaseID, false))
	s.RunOperations(t)
	return s.deleted(t)[0]
}

func (s shop) deleted(t *testing.T) []store.Backup {
	t.Helper()
	deleted, err := s.Backups.Deleted(t.Context(), s.owner)
	require.NoError(t, err)
	return deleted
}

func TestNothingIsDroppedUntilALastBackupIsVerified(t *testing.T) {
	for _, call := range []apptest.Call{apptest.Dump, apptest.Load} {
		t.Run(string(call), func(t *testing.T) {
			s := newShop(t, engine.MariaDB)
			s.MariaDB.Fail(call)

			last := s.delete(t, s.db.ID)
			assert.Equal(t, store.OperationFailed, last.Status)
			assert.Nil(t, last.ExpiresAt)
			assert.True(t, s.OnServer(t, s.db))
			assert.False(t, apptest.LogsIn(t, s.db.Login))

			s.MariaDB.Heal()
			require.NoError(t, s.Backups.Retry(t.Context(), s.owner, last.ID))
			restored := s.startCopy(t, database.Origin{FromBackup: last.ID})
			s.RunOperations(t)
			assert.False(t, s.OnServer(t, s.db))
			assert.Equal(t, []string{"first"}, notesIn(t, restored.Revealed))
		})
	}
}

func TestALastBackupWaitsOutAnOutage(t *testing.T) {
	s := newShop(t, engine.Postgres)
	s.Postgres.GoDown()
	assert.Equal(t, store.OperationQueued, s.delete(t, s.db.ID).Status)
	// The lock has not reached the server, so the application can still write.
	apptest.Exec(t, s.db.Login, "INSERT INTO notes VALUES ('late')")

	s.Postgres.Heal()
	restored := s.startCopy(t, database.Origin{FromBackup: s.deleted(t)[0].ID})
	s.RunOperations(t)
	assert.Equal(t, []string{"first", "late"}, notesIn(t, restored.Revealed))
}

func TestAVanishedDatabaseKeepsItsNewestBackupAsItsLast(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	newest := s.backUp(t)
	require.NoError(t, s.MariaDB.Drop(t.Context(), engine.Tenant{Database: s.db.DBName, User: s.db.DBUser}))

	last := s.delete(t, s.db.ID)
	assert.Equal(t, newest.ID, last.ID)
	assert.Empty(t, s.StateOf(t, s.db.ID))
}

func TestADeletedDatabaseIsKeptForItsTimeAndWithinItsBound(t *testing.T) {
	s := newShop(t, engine.MariaDB, keepingOneOfEach(1))
	s.delete(t, s.db.ID)
	newer := s.delete(t, s.NewDatabase(t, s.owner, engine.MariaDB).ID)
	require.NoError(t, s.App.Shelf.RemoveExpired(t.Context()))
	assert.Equal(t, []store.Backup{newer}, s.deleted(t))
	assert.Len(t, s.BackupFiles(t), 1)

	s.ExecInStore(t, "UPDATE backups SET expires_at = expires_at - interval '167 hours'")
	assert.Len(t, s.deleted(t), 1)
	s.ExecInStore(t, "UPDATE backups SET expires_at = expires_at - interval '1 hour'")
	assert.Empty(t, s.deleted(t))
	require.NoError(t, s.App.Shelf.RemoveExpired(t.Context()))
	assert.Empty(t, s.BackupFiles(t))
}

func TestALastBackupThatIsRetriedGetsItsWholeTime(t *testing.T) {
	s := newShop(t, engine.MariaDB, keepingOneOfEach(2))
	s.MariaDB.Fail(apptest.Dump)
	retried := s.delete(t, s.db.ID)
	s.MariaDB.Heal()
	s.delete(t, s.NewDatabase(t, s.owner, engine.MariaDB).ID)
	newest := s.delete(t, s.NewDatabase(t, s.owner, engine.MariaDB).ID)

	require.NoError(t, s.Backups.Retry(t.Context(), s.owner, retried.ID))
	s.RunOperations(t)
	kept := s.deleted(t)
	require.Len(t, kept, 2)
	assert.Equal(t, []id.ID{newest.ID, retried.ID}, []id.ID{kept[0].ID, kept[1].ID})
	assert.WithinDuration(t, time.Now().Add(7*24*time.Hour), *kept[1].ExpiresAt, time.Hour)
}

func TestADeleteKeepsTheLockedDataIfItsBackupIsNotEqual(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.MariaDB.DamageDumps("first", "frost")

	last := s.delete(t, s.db.ID)
	assert.Contains(t, last.Error, "not equal")
	assert.True(t, last.HasFile())
	assert.Equal(t, state.AwaitingBackup, s.StateOf(t, s.db.ID))
}

func TestNothingIsDroppedIfTheLastBackupsFileGoesDuringItsTrial(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.afterLoads(0, func() { require.NoError(t, os.Truncate(s.BackupFiles(t)[0], 10)) })

	assert.Contains(t, s.delete(t, s.db.ID).Error, "checksum")
	assert.Equal(t, state.AwaitingBackup, s.StateOf(t, s.db.ID))
}

func TestATrialThatVanishesIsNotTakenForTheDeletedDatabase(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.MariaDB.Intercept(apptest.Fingerprint, func(context.Context, func() error) error { return keeper.Vanished() })

	assert.Equal(t, store.OperationFailed, s.delete(t, s.db.ID).Status)
	assert.Equal(t, state.AwaitingBackup, s.StateOf(t, s.db.ID))
}

func TestErasingAFailedLastBackupDropsTheLockedData(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.backUp(t)
	s.MariaDB.Fail(apptest.Dump)
	last := s.delete(t, s.db.ID)

	require.NoError(t, s.Backups.Delete(t.Context(), s.owner, last.ID))
	assert.False(t, s.OnServer(t, s.db))
	assert.Empty(t, s.deleted(t))
	assert.Empty(t, s.BackupFiles(t))
}

func TestALastBackupWaitsForAReplicaThatHasTheKey(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	require.NoError(t, s.Databases.Delete(t.Context(), s.owner, s.db.ID, false))
	underAnotherKey := secret.NewKeyring(secret.NewKey()).Seal(s.db.ID, s.db.Login.Password)
	s.ExecInStore(t, "UPDATE databases SET sealed_password = $1", underAnotherKey)

	s.RunOperations(t)
	assert.Equal(t, store.OperationQueued, s.deleted(t)[0].Status)
}
