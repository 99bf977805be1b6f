package backup_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

// extensionDump is in the form of pg_dump --clean. Like PostGIS, earthdistance takes a superuser.
const extensionDump = `
DROP TABLE IF EXISTS public.spots;
DROP EXTENSION IF EXISTS pg_stat_statements;
DROP EXTENSION IF EXISTS earthdistance;
DROP EXTENSION IF EXISTS cube;
DROP SCHEMA IF EXISTS tools;
CREATE SCHEMA tools;
CREATE EXTENSION IF NOT EXISTS cube WITH SCHEMA tools;
CREATE EXTENSION IF NOT EXISTS earthdistance WITH SCHEMA tools;
COMMENT ON EXTENSION earthdistance IS 'x';
CREATE EXTENSION IF NOT EXISTS pg_stat_statements WITH SCHEMA public;
CREATE TABLE public.spots AS SELECT tools.earth() AS radius;
`

func newShopWithExtensions(t *testing.T) shop {
	allow := apptest.WithSettings(func(s *app.Settings) { s.Extensions = []string{"earthdistance", "pg_stat_statements"} })
	return newShop(t, engine.Postgres, allow, apptest.WithSuperuser())
}

// additions names the extensions and the schemas that a new database lacks.
func (s shop) additions(t *testing.T) []string {
	t.Helper()
	return apptest.Column(t, s.db.Login, `
		SELECT extname FROM pg_extension WHERE oid >= 16384
		UNION SELECT nspname FROM pg_namespace WHERE oid >= 16384 AND NOT nspname ^@ 'pg_' ORDER BY 1`)
}

func TestAnImportAddsItsExtensionsOrLeavesNone(t *testing.T) {
	s := newShopWithExtensions(t)
	failed := s.finish(t, s.startImport(t, extensionDump+"SELECT 1 / 0;"))
	assert.Contains(t, failed.Error, "division by zero")
	assert.Empty(t, s.additions(t))

	for range 2 {
		assert.Empty(t, s.finish(t, s.startImport(t, extensionDump)).Error)
		assert.Equal(t, []string{"cube", "earthdistance", "pg_stat_statements", "tools"}, s.additions(t))
	}
	failed = s.finish(t, s.startImport(t, "DROP SCHEMA tools CASCADE; CREATE EXTENSION earthdistance CASCADE;"))
	assert.Contains(t, failed.Error, "Take that DROP SCHEMA out")
	assert.Len(t, s.additions(t), 4)
}

func TestAnExtensionIsTakenBackAfterACrashUnlessItIsInUse(t *testing.T) {
	s := newShopWithExtensions(t)
	operationID := s.startImport(t, "CREATE EXTENSION pg_stat_statements; CREATE EXTENSION earthdistance; SELECT 1 / 0;")
	ctx, crash := context.WithCancel(t.Context())
	defer crash()
	added := 0
	s.Postgres.Intercept(apptest.AddExtension, func(_ context.Context, proceed func() error) error {
		require.NoError(t, proceed())
		if added++; added == 2 {
			crash()
		}
		return ctx.Err()
	})
	require.ErrorIs(t, s.App.Operations.Run(ctx, operationID), context.Canceled)
	s.Postgres.Heal()
	apptest.Exec(t, s.db.Login, "CREATE VIEW slow AS SELECT query FROM pg_stat_statements")

	failed := s.finish(t, operationID)
	assert.Contains(t, failed.Error, "division by zero")
	require.Len(t, failed.Notes, 1)
	assert.Contains(t, failed.Notes[0], "The import added pg_stat_statements, which stays")
	assert.Equal(t, []string{"pg_stat_statements"}, s.additions(t))
}

func TestAnImportDoesWithoutStatementStatisticsThatCannotBeAdded(t *testing.T) {
	s := newShopWithExtensions(t)
	apptest.Exec(t, s.db.Login, "CREATE VIEW pg_stat_statements AS SELECT 1")
	const dump = `
		CREATE EXTENSION pg_stat_statements WITH SCHEMA pg_catalog;
		CREATE EXTENSION pg_stat_statements;
		ALTER EXTENSION pg_stat_statements UPDATE;
		INSERT INTO notes VALUES ('second');`
	assert.Empty(t, s.finish(t, s.startImport(t, dump)).Error)
	assert.Equal(t, []string{"first", "second"}, notesIn(t, s.db))
	assert.Empty(t, s.additions(t))
}

func TestAFailedImportLeavesAnExtensionThatTheOwnerAddedAtTheSameMoment(t *testing.T) {
	s := newShopWithExtensions(t)
	s.Postgres.Intercept(apptest.AddExtension, func(_ context.Context, proceed func() error) error {
		require.NoError(t, proceed()) // This one stands for the owner's.
		return proceed()
	})
	failed := s.finish(t, s.startImport(t, "CREATE EXTENSION pg_stat_statements; SELECT 1 / 0;"))
	assert.Contains(t, failed.Error, "division by zero")
	assert.Equal(t, []string{"pg_stat_statements"}, s.additions(t))
}

func TestTakingAnExtensionBackIsTriedAgainAfterALock(t *testing.T) {
	s := newShopWithExtensions(t)
	reader, err := apptest.Open(t, s.db.Login).BeginTx(t.Context(), nil)
	require.NoError(t, err)
	s.Postgres.Intercept(apptest.AddExtension, func(ctx context.Context, proceed func() error) error {
		require.NoError(t, proceed())
		_, err := reader.ExecContext(ctx, "SELECT FROM pg_stat_statements LIMIT 0")
		return err
	})
	operationID := s.startImport(t, "CREATE EXTENSION pg_stat_statements; SELECT 1 / 0;")
	require.ErrorIs(t, s.App.Operations.Run(t.Context(), operationID), operation.ErrLater)

	require.NoError(t, reader.Rollback())
	assert.Empty(t, s.finish(t, operationID).Notes)
	assert.Empty(t, s.additions(t))
}
