package backup_test

import (
	"context"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

// loadsBeforeWipe counts the trials of the chosen backup and of the one that it replaces.
const loadsBeforeWipe = 2

// changedSince backs the shop up, and then adds a second note.
func (s shop) changedSince(t *testing.T) store.Backup {
	t.Helper()
	b := s.backUp(t)
	apptest.Exec(t, s.db.Login, "INSERT INTO notes VALUES ('second')")
	return b
}

func (s shop) startRestore(t *testing.T, req backup.Restore) id.ID {
	t.Helper()
	operationID, err := s.Backups.StartRestore(t.Context(), s.owner, s.db.ID, req)
	require.NoError(t, err)
	return operationID
}

func (s shop) cancel(t *testing.T, operationID id.ID) {
	t.Helper()
	_, err := s.Operations.Cancel(t.Context(), s.owner, operationID)
	require.NoError(t, err)
}

func TestARestoreInPlaceKeepsTheLoginAndBacksUpWhatItReplaces(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		chosen := s.changedSince(t)
		apptest.Exec(t, s.db.Login, "CREATE TABLE later (n int)")

		op := s.finish(t, s.startRestore(t, backup.Restore{BackupID: chosen.ID}))
		require.Equal(t, store.OperationDone, op.Status, op.Error)
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
		apptest.Exec(t, s.db.Login, "CREATE TABLE later (n int)")
		require.Equal(t, []id.ID{chosen.ID, op.ID}, s.backups(t), "it evicts nothing")
		replaced, err := s.Backups.Get(t.Context(), s.owner, op.ID)
		require.NoError(t, err)
		assert.Equal(t, store.BackupManual, replaced.Kind)
		assert.True(t, replaced.BeforeRestore)

		s.finish(t, s.startRestore(t, backup.Restore{BackupID: op.ID, DiscardCurrent: true}))
		assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
		assert.Len(t, s.backups(t), 2)
		s.assertTidy(t)
	}, keepingOneOfEach(1))
}

func TestARestoreInPlaceBringsBackADatabaseThatHasVanished(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		chosen := s.backUp(t)
		require.NoError(t, s.engine().Drop(t.Context(), engine.Tenant{Database: s.db.DBName, User: s.db.DBUser}))

		op := s.finish(t, s.startRestore(t, backup.Restore{BackupID: chosen.ID}))
		require.Equal(t, store.OperationDone, op.Status, op.Error)
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	})
}

func TestNothingIsWipedForABackupThatDoesNotProve(t *testing.T) {
	for name, sabotage := range map[string]func(*testing.T, shop, store.Backup){
		"its file is cut": func(t *testing.T, s shop, b store.Backup) { require.NoError(t, os.Truncate(s.fileOf(b.ID), 50)) },
		"its trial fails": func(_ *testing.T, s shop, _ store.Backup) { s.MariaDB.Fail(apptest.Load) },
		"its trial differs": func(t *testing.T, s shop, b store.Backup) {
			s.ExecInStore(t, `UPDATE backups SET proof = replace(convert_from(proof, 'UTF8'), '"rows":1', '"rows":2')::bytea`)
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t, engine.MariaDB)
			chosen := s.changedSince(t)
			sabotage(t, s, chosen)

			op := s.finish(t, s.startRestore(t, backup.Restore{BackupID: chosen.ID, DiscardCurrent: true}))
			assert.Contains(t, op.Error, "Nothing was changed")
			assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
		})
	}
}

func TestARestoreStopsUntouchedIfWhatItReplacesCannotBeProved(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	chosen := s.changedSince(t)
	s.MariaDB.DamageDumps("second", "sec0nd")

	op := s.finish(t, s.startRestore(t, backup.Restore{BackupID: chosen.ID}))
	assert.Contains(t, op.Error, "discardCurrent")
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))

	s.finish(t, s.startRestore(t, backup.Restore{BackupID: chosen.ID, DiscardCurrent: true}))
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
}

func TestARestoreInPlaceGoesOnAfterAnInterruptionAtEachLoad(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	operationID := s.startRestore(t, backup.Restore{BackupID: s.changedSince(t).ID})
	for earlierLoads := range loadsBeforeWipe + 1 {
		s.interruptAfterLoad(t, s.MariaDB, operationID, earlierLoads)
	}

	require.Equal(t, store.OperationDone, s.finish(t, operationID).Status)
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	s.assertTidy(t)
	replaced := s.startCopy(t, database.Origin{FromBackup: operationID})
	s.RunOperations(t)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, replaced.Revealed))
}

func TestARestoreThatIsCancelledAfterItsWipeIsUndone(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		operationID := s.startRestore(t, backup.Restore{BackupID: s.changedSince(t).ID})
		s.afterLoads(loadsBeforeWipe, func() { s.cancel(t, operationID) })

		assert.Equal(t, operation.CancelledByOwner, s.finish(t, operationID).Error)
		assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
	})
}

func TestARestoreWithNoWayBackCannotBeCancelledAndWaitsOutAnOutage(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	operationID := s.startRestore(t, backup.Restore{BackupID: s.changedSince(t).ID, DiscardCurrent: true})
	s.MariaDB.Intercept(apptest.Clear, func(_ context.Context, proceed func() error) error {
		defer s.MariaDB.GoDown()
		return proceed()
	})
	require.Equal(t, store.OperationQueued, s.finish(t, operationID).Status)
	_, err := s.Operations.Cancel(t.Context(), s.owner, operationID)
	apptest.RequireFault(t, err, fault.Conflict)

	s.MariaDB.Heal()
	s.RunOperations(t)
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
}

func TestABackupThatIsBeingRestoredIsNeitherDeletedNorEvicted(t *testing.T) {
	s := newShop(t, engine.MariaDB, keepingOneOfEach(1))
	chosen := s.changedSince(t)
	newer, err := s.Backups.Start(t.Context(), s.owner, s.db.ID)
	require.NoError(t, err)
	operationID := s.startRestore(t, backup.Restore{BackupID: chosen.ID})

	apptest.RequireFault(t, s.Backups.Delete(t.Context(), s.owner, chosen.ID), fault.Conflict)
	require.NoError(t, s.App.Operations.Run(t.Context(), newer.OperationID))
	assert.Equal(t, store.OperationDone, s.finish(t, operationID).Status)

	s.scheduleNextDay(t)
	s.RunOperations(t)
	assert.Len(t, s.backups(t), 4, "a daily backup evicts no manual one")
}

func TestARestoreInPlaceThatIsRefused(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	chosen := backup.Restore{BackupID: s.backUp(t).ID}
	refused := func(by caller.Caller, into id.ID, req backup.Restore, kind fault.Kind) {
		t.Helper()
		_, err := s.Backups.StartRestore(t.Context(), by, into, req)
		apptest.RequireFault(t, err, kind)
	}
	stranger := s.NewUser(t)
	key := s.NewKey(t, s.owner, apikey.Request{Scopes: store.Scopes})
	reader := s.NewKey(t, s.owner, apikey.Request{Scopes: []store.Scope{store.ScopeRead}})

	refused(s.owner, s.db.ID, backup.Restore{}, fault.Invalid)
	refused(stranger, s.db.ID, chosen, fault.NotFound)
	refused(stranger, s.NewDatabase(t, stranger, engine.MariaDB).ID, chosen, fault.NotFound)
	refused(reader, s.db.ID, chosen, fault.Forbidden)
	refused(key, s.db.ID, backup.Restore{BackupID: chosen.BackupID, DiscardCurrent: true}, fault.Forbidden)
	other := s.NewDatabase(t, s.owner, engine.Postgres)
	refused(s.owner, other.ID, chosen, fault.Invalid)

	importing := s.startImport(t, goodDump)
	refused(s.owner, s.db.ID, chosen, fault.Conflict)
	s.cancel(t, importing)
	s.RunOperations(t)

	s.ExecInStore(t, "UPDATE backups SET source_bytes = 200 << 20")
	s.Resize(t, other, 100<<20)
	refused(s.owner, s.db.ID, chosen, fault.Exhausted)
}
