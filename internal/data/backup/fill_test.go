package backup_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestACopysLoginWorksOnlyOnceItIsLoaded(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})
	assert.True(t, clone.Loading)
	assert.False(t, apptest.LogsIn(t, clone.Login))

	s.RunOperations(t)
	assert.Equal(t, store.OperationDone, s.Operation(t, s.owner, clone.OperationID).Status)
	assert.Equal(t, []string{"first"}, notesIn(t, clone.Revealed))
}

func TestACopyThatFailsGoesAndSaysWhy(t *testing.T) {
	for name, c := range map[string]struct {
		sabotage func(*testing.T, shop)
		reason   string
	}{
		"the load fails": {func(_ *testing.T, s shop) { s.MariaDB.Fail(apptest.Load) }, "not available"},
		"the file is cut": {
			func(t *testing.T, s shop) { require.NoError(t, os.Truncate(s.BackupFiles(t)[0], 100)) }, "checksum",
		},
		"the file is gone": {func(t *testing.T, s shop) { require.NoError(t, os.Remove(s.BackupFiles(t)[0])) }, "cannot be read"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t, engine.MariaDB)
			restored := s.startCopy(t, database.Origin{FromBackup: s.backUp(t).ID})

			c.sabotage(t, s)
			s.RunOperations(t)
			assert.Contains(t, s.Operation(t, s.owner, restored.OperationID).Error, c.reason)
			assert.Empty(t, s.StateOf(t, restored.ID))
			assert.False(t, s.OnServer(t, restored.Revealed))
		})
	}
}

func TestACloneWhoseDumpFailsIsNotTakenForWhole(t *testing.T) {
	s := newShop(t, engine.Postgres)
	clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})
	s.Postgres.FailAfter(apptest.Dump)

	s.RunOperations(t)
	assert.Equal(t, store.OperationFailed, s.Operation(t, s.owner, clone.OperationID).Status)
	assert.False(t, s.OnServer(t, clone.Revealed))
}

func TestAnInterruptedCloneStartsAgainFromNothing(t *testing.T) {
	s := newShop(t, engine.Postgres)
	clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})
	s.interruptAfterLoad(t, s.Postgres, clone.OperationID, 0)
	require.Equal(t, state.Loading, s.StateOf(t, clone.ID))

	s.RunOperations(t)
	assert.Equal(t, []string{"first"}, notesIn(t, clone.Revealed))
}
