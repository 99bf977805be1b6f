package postgres

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// changesQuery writes statements that each change something that the database has.
const changesQuery = `
	SELECT format(change, oid::regclass) FROM pg_class, unnest(CASE relkind
		WHEN 'r' THEN ARRAY['DELETE FROM %s', 'TRUNCATE %s RESTART IDENTITY CASCADE', 'INSERT INTO %s DEFAULT VALUES',
		                    'DROP TABLE IF EXISTS %s CASCADE', 'COMMENT ON TABLE %s IS ''changed''']
		WHEN 'S' THEN ARRAY['SELECT setval(%L, 1)', 'SELECT nextval(%L)', 'ALTER SEQUENCE %s RESTART',
		                    'DO $do$ BEGIN PERFORM setval(%L, 1, false); END $do$']
		END) AS change
	WHERE relnamespace IN ` + ownSchemas + ` ORDER BY 1`

var generalChanges = []string{
	"CREATE TABLE public.imported AS SELECT 1 AS n",
	"SELECT lo_unlink(oid) FROM pg_largeobject_metadata",
	"SELECT setval(seqrelid, seqstart, false) FROM pg_sequence",
	"ALTER ROLE CURRENT_USER SET search_path = nowhere",
	"COMMIT",
	"END; BEGIN",
}

var failures = []string{
	"NOT SQL;",
	"SELECT 1 / 0;",
	"ROLLBACK;",
	"DO $$ BEGIN COMMIT; END $$;",
	"SELECT 'cut short",
	"CREATE TABLE public.half (n int);\nCOPY public.half FROM stdin;\n1\n",
	"CREATE TABLE public.late (n int UNIQUE DEFERRABLE INITIALLY DEFERRED);\nINSERT INTO public.late VALUES (1), (1);",
}

// FailingImport gives a script that changes what the database holds, and then fails. It needs no collection.
func FailingImport(t testing.TB, login engine.Login, rng *rand.Rand) (dump []byte, collection string) {
	t.Helper()
	conn := connect(t, login)
	defer conn.Close(context.Background())
	_, err := conn.Exec(t.Context(), "SET search_path = pg_catalog")
	require.NoError(t, err)
	rows, err := conn.Query(t.Context(), changesQuery)
	require.NoError(t, err)
	changes, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err)
	changes = append(changes, generalChanges...)

	var script strings.Builder
	for range 1 + rng.IntN(6) {
		script.WriteString(pick(rng, changes) + ";\n")
	}
	script.WriteString(pick(rng, failures))
	return []byte(script.String()), ""
}
