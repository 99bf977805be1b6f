package backup_test

import (
	"context"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

// shop is a world with one owner, whose database has one note. A rule that holds on any engine is
// tested on MariaDB, where a backup costs a ninth of the time.
type shop struct {
	*apptest.World
	owner caller.Caller
	db    database.Revealed
}

func newShop(t *testing.T, kind engine.Kind, opts ...apptest.Option) shop {
	if kind == engine.MariaDB {
		opts = append(opts, apptest.WithMariaDB())
	}
	w := apptest.New(t, opts...)
	owner := w.NewUser(t)
	db := w.NewDatabase(t, owner, kind)
	apptest.Exec(t, db.Login, "CREATE TABLE notes (body text)", "INSERT INTO notes VALUES ('first')")
	return shop{World: w, owner: owner, db: db}
}

// onSQLEngines runs a test on one engine that loads in a transaction, and on one that is held instead.
func onSQLEngines(t *testing.T, test func(*testing.T, shop), opts ...apptest.Option) {
	t.Parallel()
	for _, kind := range []engine.Kind{engine.Postgres, engine.MariaDB} {
		t.Run(string(kind), func(t *testing.T) { test(t, newShop(t, kind, slices.Clone(opts)...)) })
	}
}

func (s shop) engine() *apptest.Engine { return s.EngineOf(s.db) }

// finish works on every operation, and gives one as it ended.
func (s shop) finish(t *testing.T, operationID id.ID) store.Operation {
	t.Helper()
	s.RunOperations(t)
	return s.Operation(t, s.owner, operationID)
}

// assertTidy checks that no trial database and no temporary login is left.
func (s shop) assertTidy(t *testing.T) {
	t.Helper()
	rows, err := s.Store.DatabasesOf(t.Context(), s.owner.Account.ID)
	require.NoError(t, err)
	for _, row := range rows {
		assert.NotEqual(t, state.Trial, state.Of(row.DatabaseCondition))
	}
	guests, err := s.engine().Guests(t.Context(), engine.Tenant{Database: s.db.DBName, User: s.db.DBUser})
	require.NoError(t, err)
	assert.Empty(t, guests)
}

// fileOf gives the path of a backup's file.
func (s shop) fileOf(backupID id.ID) string {
	return filepath.Join(s.Settings.Backups.Dir, backupID.String()+".gz")
}

// afterLoads runs fn once, when a load has ended, after letting so many earlier ones pass.
func (s shop) afterLoads(earlier int, fn func()) {
	s.engine().Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
		err := proceed()
		if earlier == 0 {
			fn()
		}
		earlier--
		return err
	})
}

func notesIn(t *testing.T, db database.Revealed) []string {
	t.Helper()
	return apptest.Column(t, db.Login, "SELECT body FROM notes ORDER BY body")
}

// backUp makes a manual backup, and gives it as it ended.
func (s shop) backUp(t *testing.T) store.Backup {
	t.Helper()
	queued, err := s.Backups.Start(t.Context(), s.owner, s.db.ID)
	require.NoError(t, err)
	s.RunOperations(t)
	b, err := s.Backups.Get(t.Context(), s.owner, queued.BackupID)
	require.NoError(t, err)
	return b
}

// backups lists the ids of the database's backups, oldest first.
func (s shop) backups(t *testing.T) []id.ID {
	t.Helper()
	newestFirst, err := s.Backups.List(t.Context(), s.owner, s.db.ID)
	require.NoError(t, err)
	var ids []id.ID
	for _, b := range slices.Backward(newestFirst) {
		ids = append(ids, b.ID)
	}
	return ids
}

// startCopy creates a clone or a restore, and leaves its operation queued.
func (s shop) startCopy(t *testing.T, origin database.Origin) database.Created {
	t.Helper()
	created, err := s.Databases.Create(t.Context(), s.owner, database.Request{Name: "copy", Origin: origin})
	require.NoError(t, err)
	return created
}

// interruptAfterLoad ends a worker's attempt just after one of its loads has gone in, as a shutdown would.
// It lets so many earlier loads pass.
func (s shop) interruptAfterLoad(t *testing.T, eng *apptest.Engine, operationID id.ID, earlierLoads int) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	eng.Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
		if earlierLoads > 0 {
			earlierLoads--
			return proceed()
		}
		require.NoError(t, proceed())
		stop()
		return ctx.Err()
	})
	defer eng.Heal()
	require.ErrorIs(t, s.App.Operations.Run(ctx, operationID), context.Canceled)
}

// keepingOneOfEach keeps one manual and one daily backup, and so many deleted databases.
func keepingOneOfEach(deleted int) apptest.Option {
	return apptest.WithSettings(func(s *app.Settings) {
		s.Backups.KeepManual = 1
		s.Backups.KeepDaily = 1
		s.Backups.KeepDeleted = deleted
	})
}
