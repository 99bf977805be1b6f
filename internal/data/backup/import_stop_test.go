package backup_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const stolenPassword = "chosen-by-the-script"

// Each of these scripts changes the data and its user's password.
var takeOver = map[engine.Kind]string{
	engine.Postgres: "DELETE FROM notes;\nALTER ROLE CURRENT_USER PASSWORD '" + stolenPassword + "';\n",
	engine.MariaDB:  "DELETE FROM notes;\nSET PASSWORD = PASSWORD('" + stolenPassword + "');\n",
}

var sleepForEver = map[engine.Kind]string{
	engine.Postgres: "SELECT pg_advisory_xact_lock(1), pg_sleep(3600);\n",
	engine.MariaDB:  "SELECT SLEEP(3600);\n",
}

func (s shop) stolenLogin() engine.Login {
	login := s.db.Login
	login.Password = stolenPassword
	return login
}

// isAsleep reports whether a script of takeOver and sleepForEver has come to its end.
func (s shop) isAsleep(t *testing.T) bool {
	if s.db.Engine == engine.MariaDB {
		return apptest.LogsIn(t, s.stolenLogin())
	}
	const locks = `SELECT pid FROM pg_locks JOIN pg_database d ON d.oid = database
		WHERE locktype = 'advisory' AND datname = current_database()`
	return len(apptest.Column(t, s.db.Login, locks)) > 0
}

// whileImportSleeps runs fn during an import that has taken the user over, and gives the operation as it ended.
func (s shop) whileImportSleeps(t *testing.T, by caller.Caller, fn func(operationID id.ID)) store.Operation {
	t.Helper()
	script := takeOver[s.db.Engine] + sleepForEver[s.db.Engine]
	operationID, err := s.Backups.StartImport(t.Context(), by, s.db.ID, upload(script))
	require.NoError(t, err)
	var worker sync.WaitGroup
	worker.Go(func() { _ = s.App.Operations.Run(t.Context(), operationID) }) // An undo that is cut off waits, and is run below.
	require.Eventually(t, func() bool { return s.isAsleep(t) }, time.Minute, 50*time.Millisecond)

	fn(operationID)
	worker.Wait()
	op := s.finish(t, operationID)
	assert.Equal(t, store.OperationFailed, op.Status)
	assert.False(t, apptest.LogsIn(t, s.stolenLogin()))
	s.assertTidy(t)
	return op
}

func TestAnOwnerCancelsAnImport(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		op := s.whileImportSleeps(t, s.owner, func(operationID id.ID) { s.cancel(t, operationID) })
		assert.Equal(t, operation.CancelledByOwner, op.Error)
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	})
}

func TestASuspensionEndsAnImportAndWhatItLetIn(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		op := s.whileImportSleeps(t, s.owner, func(id.ID) {
			login := s.db.Login
			if s.db.Engine == engine.MariaDB {
				login = s.stolenLogin()
			}
			open, err := apptest.Open(t, login).Conn(t.Context())
			require.NoError(t, err)
			defer open.Close()

			s.ChangeUser(t, s.owner, account.Change{Suspended: new(true)})
			assert.Error(t, open.PingContext(t.Context()))
			assert.False(t, apptest.LogsIn(t, login))
		})
		assert.Contains(t, op.Error, "suspended")
		assert.False(t, apptest.LogsIn(t, s.db.Login))

		s.ChangeUser(t, s.owner, account.Change{Suspended: new(false)})
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	})
}

func TestARotateEndsAnImport(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		var rotated database.Revealed
		op := s.whileImportSleeps(t, s.owner, func(id.ID) {
			var err error
			rotated, err = s.Databases.Rotate(t.Context(), s.owner, s.db.ID)
			require.NoError(t, err)
			assert.False(t, apptest.LogsIn(t, s.stolenLogin()))
		})
		assert.Contains(t, op.Error, "rotated")
		assert.Equal(t, []string{"first"}, notesIn(t, rotated))
	})
}

func TestAnImportEndsWithItsKey(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	key := s.NewKey(t, s.owner, apikey.Request{Scopes: store.Scopes})
	op := s.whileImportSleeps(t, key, func(id.ID) { require.NoError(t, s.Keys.Delete(t.Context(), s.owner, key.Key.ID)) })
	assert.Contains(t, op.Error, "API key")
	assert.Equal(t, []string{"first"}, notesIn(t, s.db))
}

func TestADeleteEndsAnImportAndKeepsWhatWasThere(t *testing.T) {
	s := newShop(t, engine.Postgres)
	s.whileImportSleeps(t, s.owner, func(id.ID) { require.NoError(t, s.Databases.Delete(t.Context(), s.owner, s.db.ID, false)) })

	restored := s.startCopy(t, database.Origin{FromBackup: s.deleted(t)[0].ID})
	s.RunOperations(t)
	assert.Equal(t, []string{"first"}, notesIn(t, restored.Revealed))
}

func TestAfterAnImportThePasswordIsCubbys(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		require.Equal(t, store.OperationDone, s.finish(t, s.startImport(t, takeOver[s.db.Engine])).Status)
		assert.False(t, apptest.LogsIn(t, s.stolenLogin()))
		assert.Empty(t, notesIn(t, s.db))
	})
}

func TestAnImportObeysTheStatementTimeLimitAndCubbysOwnLoadsDoNot(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		op := s.finish(t, s.startImport(t, "DELETE FROM notes;\n"+sleepForEver[s.db.Engine]))
		assert.Contains(t, op.Error, "time limit")
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	}, apptest.WithSettings(func(s *app.Settings) { s.StatementTimeout = time.Nanosecond }))
}

func TestAnImportStopsAtTheQuotaAndGivesItsSpaceBack(t *testing.T) {
	const storage = 4 << 20
	const rows = " SELECT seq, repeat(md5(seq), 20) AS body FROM seq_1_to_1000000000000;"
	// None of these ends by itself.
	endless := map[engine.Kind][]string{
		engine.Postgres: {"INSERT INTO notes SELECT md5(generate_series(1, 1e15)::text);"},
		engine.MariaDB: {
			"INSERT INTO notes SELECT repeat(md5(seq), 20) FROM seq_1_to_1000000000000;",
			// InnoDB would gather the rows of these two in a temporary file.
			"CREATE TABLE more AS" + rows,
			"SET unique_checks = 0, foreign_key_checks = 0;\nCREATE TABLE more (n bigint KEY, body text);\nINSERT INTO more" + rows,
		},
	}
	onSQLEngines(t, func(t *testing.T, s shop) {
		for _, script := range endless[s.db.Engine] {
			assert.Contains(t, s.finish(t, s.startImport(t, script)).Error, "quota", script)
			assert.Equal(t, []string{"first"}, notesIn(t, s.db))
			assert.Equal(t, state.Active, s.StateOf(t, s.db.ID))
		}
	}, apptest.WithSettings(func(s *app.Settings) {
		s.Tiers.Free.StorageBytes = storage
		s.StatementTimeout = time.Minute // If the quota fails to stop one, it must not fill the disk.
	}))
}

func TestAQuickImportOrCloneThatEndsOverTheQuotaIsUndone(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})
		s.engine().PretendSize(clone.DBName, 1<<30)
		assert.Contains(t, s.finish(t, clone.OperationID).Error, "quota")

		operationID := s.startImport(t, goodDump)
		s.engine().Intercept(apptest.Load, func(_ context.Context, proceed func() error) error {
			s.engine().PretendSize(s.db.DBName, 1<<30)
			return proceed()
		})
		assert.Contains(t, s.finish(t, operationID).Error, "quota")
		assert.Equal(t, []string{"first"}, notesIn(t, s.db))
	})
}
