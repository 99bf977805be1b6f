package backup_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const (
	goodDump = "INSERT INTO notes VALUES ('second');\n"
	badDump  = "DELETE FROM notes;\nNOT SQL;\n"
)

func upload(dump string) backup.Upload {
	return backup.Upload{Body: strings.NewReader(dump), Bytes: -1}
}

func (s shop) startImport(t *testing.T, dump string) id.ID {
	t.Helper()
	operationID, err := s.Backups.StartImport(t.Context(), s.owner, s.db.ID, upload(dump))
	require.NoError(t, err)
	return operationID
}

func TestAnImportIsInWholeOrNotAtAll(t *testing.T) {
	for _, kind := range []engine.Kind{engine.Postgres, engine.MariaDB} {
		t.Run(string(kind), func(t *testing.T) {
			s := newShop(t, kind)
			failed := s.startImport(t, badDump)
			s.RunOperations(t)
			assert.Contains(t, s.Operation(t, s.owner, failed).Error, "Line 2")
			assert.Equal(t, []string{"first"}, notesIn(t, s.db))

			s.startImport(t, goodDump)
			s.RunOperations(t)
			assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
			assert.Empty(t, s.BackupFiles(t), "uploads and snapshots go with their import")
		})
	}
}

func TestNothingIsImportedWithoutASnapshot(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	operationID := s.startImport(t, goodDump)
	s.MariaDB.Fail(apptest.Dump)

	s.RunOperations(t)
	assert.Contains(t, s.Operation(t, s.owner, operationID).Error, "Nothing was imported")
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
}

func TestAnInterruptedImportGoesBackToItsSnapshotFirst(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	operationID := s.startImport(t, goodDump)
	const snapshotsTrial = 1
	s.interruptAfterLoad(t, s.MariaDB, operationID, snapshotsTrial)
	require.False(t, apptest.LogsIn(t, s.db.Login))

	s.RunOperations(t)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
}

func TestAnImportInterruptedAsItCommitsIsNotRepeated(t *testing.T) {
	s := newShop(t, engine.Postgres)
	operationID := s.startImport(t, goodDump)
	s.interruptAfterLoad(t, s.Postgres, operationID, 0)

	s.RunOperations(t)
	assert.Equal(t, store.OperationDone, s.Operation(t, s.owner, operationID).Status)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
}

func TestAnImportWhoseCommitGoesUnansweredIsDone(t *testing.T) {
	s := newShop(t, engine.Postgres)
	operationID := s.startImport(t, goodDump)
	s.Postgres.Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
		require.NoError(t, proceed())
		_, err := s.Operations.Cancel(t.Context(), s.owner, operationID)
		apptest.RequireFault(t, err, fault.Conflict)
		return apptest.ErrInjected
	})

	op := s.finish(t, operationID)
	assert.Equal(t, store.OperationDone, op.Status)
	assert.Empty(t, op.Error)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
}

func TestAStaleImportCannotCommit(t *testing.T) {
	s := newShop(t, engine.Postgres)
	operationID := s.startImport(t, goodDump)
	s.Postgres.Intercept(apptest.Load, func(ctx context.Context, proceed func() error) error {
		_, err := s.Store.BeginOperation(t.Context(), operationID)
		require.NoError(t, err)
		return proceed()
	})
	require.ErrorIs(t, s.App.Operations.Run(t.Context(), operationID), store.ErrStale)
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))

	s.Postgres.Heal()
	s.RunOperations(t)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
}

func TestAnAttemptFirstEndsTheLoginOfTheOneBefore(t *testing.T) {
	s := newShop(t, engine.Postgres)
	operationID := s.startImport(t, goodDump)
	process, die := context.WithCancel(t.Context())
	s.Postgres.Fail(apptest.Dismiss)
	s.Postgres.Intercept(apptest.Load, func(context.Context, func() error) error {
		die()
		return process.Err()
	})
	require.ErrorIs(t, s.App.Operations.Run(process, operationID), context.Canceled)
	left := s.Operation(t, s.owner, operationID).Login
	guests := func() []string {
		names, err := s.Postgres.Guests(t.Context(), engine.Tenant{Database: s.db.DBName, User: s.db.DBUser})
		require.NoError(t, err)
		return names
	}
	require.Equal(t, []string{left}, guests())

	s.Postgres.Heal()
	s.Postgres.Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
		assert.NotContains(t, guests(), left)
		return proceed()
	})
	assert.Equal(t, store.OperationDone, s.finish(t, operationID).Status)
}

func TestAnImportThatChangedNothingIsNotWiped(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	apptest.Exec(t, s.db.Login, "CREATE TABLE lights (colour enum('🟢','🔴'))", "INSERT INTO lights VALUES ('🔴')")
	s.MariaDB.Fail(apptest.Clear)

	assert.Contains(t, s.finish(t, s.startImport(t, "NOT SQL;")).Error, "Line 1")
	assert.Equal(t, []string{"🔴"}, apptest.Column(t, s.db.Login, "SELECT colour FROM lights"))
}

func TestAFailedImportLeavesABrokenViewInPlace(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	apptest.Exec(t, s.db.Login, "CREATE TABLE gone (n int)", "CREATE VIEW broken AS SELECT n FROM gone", "DROP TABLE gone")

	op := s.finish(t, s.startImport(t, badDump))
	assert.Contains(t, op.Error, "Line 2")
	assert.Empty(t, op.Notes)
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	assert.Equal(t, []string{"broken", "notes"}, apptest.Column(t, s.db.Login, "SHOW TABLES"))
}

func TestAnImportIsRefusedIfItsSnapshotIsNotEqual(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.MariaDB.DamageDumps("first", "frost")

	op := s.finish(t, s.startImport(t, badDump))
	assert.Contains(t, op.Error, "Nothing was imported")
	assert.Contains(t, op.Error, "not equal")
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	assert.Empty(t, s.BackupFiles(t))
}

func TestNothingIsWipedWithoutItsSnapshot(t *testing.T) {
	const halfDump = goodDump + "NOT SQL;"
	const snapshotsTrial = 1
	failWithoutSnapshot := func(t *testing.T) (s shop, operationID id.ID, away string) {
		s = newShop(t, engine.MariaDB)
		operationID = s.startImport(t, halfDump)
		away = filepath.Join(t.TempDir(), "away")
		s.afterLoads(snapshotsTrial, func() { require.NoError(t, os.Rename(s.fileOf(operationID), away)) })
		require.ErrorIs(t, s.App.Operations.Run(t.Context(), operationID), backupstore.ErrUnusableFile)
		return s, operationID, away
	}

	t.Run("the file comes back", func(t *testing.T) {
		s, operationID, away := failWithoutSnapshot(t)
		require.NoError(t, os.Rename(away, s.fileOf(operationID)))
		assert.NotContains(t, s.finish(t, operationID).Error, "undone")
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	})
	t.Run("it stays away", func(t *testing.T) {
		s, operationID, _ := failWithoutSnapshot(t)
		assert.Contains(t, s.finish(t, operationID).Error, "could not be undone")
		assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
		assert.Equal(t, []id.ID{operationID}, s.backups(t), "should the file return, it can be restored")
	})
}

func TestAnUndoWaitsOutAnOutage(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	operationID := s.startImport(t, badDump)
	s.MariaDB.Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
		err := proceed()
		if err != nil {
			s.MariaDB.GoDown()
		}
		return err
	})
	s.RunOperations(t)
	require.Equal(t, state.Loading, s.StateOf(t, s.db.ID), "nobody sees the half that went in")

	s.MariaDB.Heal()
	s.RunOperations(t)
	assert.Contains(t, s.Operation(t, s.owner, operationID).Error, "Line 2")
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
}

func TestAnUploadThatIsRefusedLeavesNoFile(t *testing.T) {
	const storage = 1 << 20
	s := newShop(t, engine.Postgres, apptest.WithSettings(func(s *app.Settings) { s.Tiers.Free.StorageBytes = storage }))
	refused := func(upload backup.Upload, kind fault.Kind) {
		t.Helper()
		before := s.BackupFiles(t)
		_, err := s.Backups.StartImport(t.Context(), s.owner, s.db.ID, upload)
		apptest.RequireFault(t, err, kind)
		assert.Equal(t, before, s.BackupFiles(t))
	}

	refused(upload(""), fault.Invalid)
	refused(upload(strings.Repeat(" ", 2*storage+1)), fault.TooLarge)
	refused(backup.Upload{Body: strings.NewReader(goodDump), Bytes: 2*storage + 1}, fault.TooLarge)
	refused(backup.Upload{Body: strings.NewReader(goodDump), Collection: "system.users"}, fault.Invalid)

	s.startImport(t, goodDump)
	refused(upload(goodDump), fault.Conflict)
	s.Resize(t, s.db, storage+1)
	refused(upload(goodDump), fault.Exhausted)
}
