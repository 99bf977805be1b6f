package space_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

var notes = engine.Table{Name: "notes"}

func TestSpaceCanBeFreedWhileTheLoginIsLocked(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	apptest.Exec(t, db.Login, "CREATE TABLE notes AS SELECT 1 AS n")
	for _, times := range []int64{2, 3, 3} {
		w.Resize(t, db, times*w.Settings.Tiers.Free.StorageBytes)
	}
	require.Equal(t, state.Overgrown, w.StateOf(t, db.ID))

	w.Postgres.PretendSize(db.DBName, 0)
	require.NoError(t, w.Space.EmptyTable(t.Context(), ada, db.ID, notes, false))
	assert.Empty(t, apptest.Column(t, db.Login, "SELECT n FROM notes"))
}

func TestADatabaseBeingLoadedIsLeftAlone(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	apptest.Exec(t, db.Login, "CREATE TABLE notes AS SELECT 1 AS n")
	require.NoError(t, w.Space.StartReclaim(t.Context(), ada, db.ID))
	_, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)

	w.RunOperations(t)
	report, err := w.Space.Report(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.Equal(t, store.OperationQueued, report.Reclaim.Status)

	for _, err := range []error{
		w.Space.EmptyTable(t.Context(), ada, db.ID, notes, false),
		w.Space.DropTable(t.Context(), ada, db.ID, notes, false),
		w.Space.StartReclaim(t.Context(), ada, db.ID),
	} {
		assert.Contains(t, apptest.RequireFault(t, err, fault.Conflict).Message, "being loaded")
	}
}
