package backup_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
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
