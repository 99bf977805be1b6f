package postgres_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/program"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	randomdb "github.com/cubbydb/cubby/internal/testkit/randomdb/postgres"
)

func TestARandomDatabaseIsCopiedExactly(t *testing.T) {
	f := setUp(t)
	source := f.database(t)
	randomdb.Fill(t, source.loginDetails(t), rand.New(rand.NewPCG(1, 0)))
	dumped := source.dumpAs(t, source.guestAccess(t))

	duplicate := f.database(t)
	comparison := duplicate.restore(t, dumped)
	assert.Empty(t, comparison.Differences)
	for _, note := range comparison.Notes {
		assert.Contains(t, note, "column order", "nothing else that the generator makes is a note")
	}
	assert.Equal(t, randomdb.Read(t, source.loginDetails(t)), randomdb.Read(t, duplicate.loginDetails(t)))
	assert.ElementsMatch(t, dumped.Fingerprint.Parts, source.fingerprint(t).Parts)
}

func TestADamagedValueFailsTheProof(t *testing.T) {
	f := setUp(t)
	dumped := f.database(t, "CREATE TABLE prices AS SELECT 0.30000000000000004::float8 AS price").dump(t)
	dumped.file = strings.Replace(dumped.file, "0.30000000000000004", "0.3", 1)
	assert.Equal(t, []string{"The copy of public.prices has values that differ from the source's."},
		f.database(t).restore(t, dumped).Differences)
}

func TestWhatADumpLosesFailsTheProof(t *testing.T) {
	f := setUp(t)
	source := f.database(t, "CREATE EXTENSION tcn; CREATE TABLE lost AS SELECT 1; ALTER EXTENSION tcn ADD TABLE lost")
	assert.Contains(t, f.database(t).restore(t, source.dump(t)).Differences, "The copy lacks the contents of public.lost.")
}

func TestADumpIsProvedWhileItsSourceChanges(t *testing.T) {
	f := setUp(t)
	source := f.database(t, "CREATE TABLE orders (id serial, note text); CREATE TABLE staging AS SELECT 1 AS n")
	writing, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	writer.Go(func() {
		for writing.Err() == nil {
			_, err := source.conn.Exec(t.Context(), `
				INSERT INTO orders (note) VALUES (lo_from_bytea(0, 'x')); UPDATE staging SET n = n + 1; SELECT pg_sleep(0.01)`)
			assert.NoError(t, err)
		}
	})
	dumped := source.dump(t)
	stop()
	writer.Wait()
	assert.Equal(t, engine.Comparison{}, f.database(t).restore(t, dumped))
}

// awaitLockWait returns once some session in the database waits for a lock.
func (d database) awaitLockWait(t *testing.T) {
	t.Helper()
	d.again(t).run(t, `DO $$ BEGIN
		WHILE NOT EXISTS (SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
		                  WHERE datname = current_database() AND NOT granted) LOOP PERFORM pg_sleep(0.01); END LOOP; END $$`)
}

func TestADumpSeesAMigrationThatItWaitedFor(t *testing.T) {
	f := setUp(t)
	source := f.database(t, "CREATE TABLE t AS SELECT 1 AS old; CREATE TABLE gone (); CREATE MATERIALIZED VIEW m AS SELECT 1",
		"BEGIN; TRUNCATE t; ALTER TABLE t RENAME old TO new; INSERT INTO t VALUES (2); DROP TABLE gone")
	duplicate := f.database(t)
	var migration sync.WaitGroup
	migration.Go(func() {
		source.awaitLockWait(t)
		source.run(t, "COMMIT")
	})
	dumped := source.dump(t)
	migration.Wait()
	assert.Equal(t, engine.Comparison{}, duplicate.restore(t, dumped))
	assert.Equal(t, "2", duplicate.text(t, "SELECT new::text FROM t"))
}

func TestABlockedDumpSaysWhatBlocksIt(t *testing.T) {
	f := setUp(t)
	for locked, statement := range map[string]string{
		"table public.orders":             "LOCK TABLE orders",
		"materialized view public.totals": "REFRESH MATERIALIZED VIEW totals",
	} {
		t.Run(locked, func(t *testing.T) {
			t.Parallel()
			source := f.database(t, "CREATE TABLE orders (); CREATE MATERIALIZED VIEW totals AS SELECT 1", "BEGIN; "+statement)
			var file bytes.Buffer
			_, err := f.Engine.Dump(t.Context(), source.guestAccess(t), &file)

			blocked, ok := errors.AsType[*engine.Blocked](err)
			require.True(t, ok, err)
			holder := source.text(t, "SELECT pg_backend_pid()::text")
			assert.Equal(t, "a lock on the "+locked+", which session "+holder+" holds", blocked.By)
			assert.Zero(t, file.Len())
		})
	}
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestACopyHasTheSequencesOfTheInstantAndNotesAChangedColumnOrder(t *testing.T) {
	f := setUp(t)
	source := f.database(t, `CREATE SEQUENCE tickets MAXVALUE 5 CYCLE; SELECT setval('tickets', 3);
		CREATE TABLE parent (a int); CREATE TABLE child (c int) INHERITS (parent); ALTER TABLE parent ADD b int`)
	b := source.dump(t)
	const fromPgDump = "setval('public.tickets', 3, true)"
	require.Contains(t, b.file, fromPgDump)
	b.file = strings.Replace(b.file, fromPgDump, "setval('public.tickets', 1, true)", 1) // As if it had gone round meanwhile.

	duplicate := f.database(t)
	comparison := duplicate.restore(t, b)
	assert.Empty(t, comparison.Differences)
	assert.Equal(t, "4", duplicate.text(t, "SELECT nextval('tickets')::text"))
	require.Len(t, comparison.Notes, 1)
	assert.Contains(t, comparison.Notes[0], "column order of public.child")
}

func TestADumpFailsWithItsWriter(t *testing.T) {
	f := setUp(t)
	_, err := f.Engine.Dump(t.Context(), f.database(t).access(), failingWriter{})
	assert.ErrorIs(t, err, io.ErrShortWrite)
}

func TestForcedRowSecurityNeedsASuperuser(t *testing.T) {
	const forced = `
		CREATE TABLE secrets AS SELECT generate_series(1, 3) AS n; CREATE POLICY odd ON secrets USING (n % 2 = 1);
		ALTER TABLE secrets ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
		CREATE VIEW shown AS TABLE secrets; CREATE MATERIALIZED VIEW kept AS TABLE secrets`
	plain := setUp(t)
	_, err := plain.Engine.Dump(t.Context(), plain.database(t, forced).guestAccess(t), io.Discard)
	assert.ErrorContains(t, err, "public.secrets has forced row-level security")

	super := newFixture(t, server.SuperURL)
	source, duplicate := super.database(t, forced), super.database(t)
	dumped := source.dumpAs(t, source.guestAccess(t))
	loaded, err := duplicate.load(t, dumped.file, engine.Source{Own: true})
	require.NoError(t, err)
	trial, err := super.Engine.Fingerprint(t.Context(), duplicate.guestAccess(t))
	require.NoError(t, err)
	assert.Equal(t, engine.Comparison{}, engine.Compare(dumped.Fingerprint, trial, loaded.Omitted))
	assert.Equal(t, "3", super.operator(t, duplicate.tenant.Database).text(t, "SELECT count(*)::text FROM secrets"))
}

func TestAGranteesLargeObjectsAreCopied(t *testing.T) {
	f := setUp(t)
	source, duplicate := f.database(t), f.database(t)
	access := source.guestAccess(t)
	grantee := engine.Guest{User: source.tenant.GuestName('g', id.New()), Password: secret.Token(), Level: engine.Write}
	require.NoError(t, f.Engine.Admit(t.Context(), source.tenant, grantee))
	f.as(t, engine.Tenant{Database: access.Database, User: grantee.User, Password: grantee.Password}).
		run(t, "SELECT lo_from_bytea(7, 'theirs')")

	assert.Equal(t, engine.Comparison{}, duplicate.restore(t, source.dumpAs(t, access)))
	assert.Equal(t, "theirs", duplicate.text(t, "SELECT encode(lo_get(7), 'escape')"))
}

func TestPsqlLoadsADumpAndKeepsItsSettingsToTheDatabase(t *testing.T) {
	f := setUp(t)
	source := f.database(t, `CREATE SCHEMA shop CREATE TABLE items (price money); INSERT INTO shop.items VALUES (1.5);
		CREATE FUNCTION shop.half(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT $1 / 2';
		SET search_path = shop;
		CREATE FUNCTION quarter(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT half(half($1))';
		CREATE TABLE unqualified (n int, q int GENERATED ALWAYS AS (quarter(n)) STORED); INSERT INTO unqualified VALUES (8);
		ALTER ROLE CURRENT_USER SET search_path = shop; ALTER ROLE CURRENT_USER SET application_name = 'it''s $settings$'`)
	elsewhere := f.database(t)
	dumped := source.dump(t)
	assert.NotContains(t, dumped.file, source.tenant.Database)

	psql, err := program.Find("psql")
	require.NoError(t, err)
	load := exec.CommandContext(t.Context(), psql, "-Xq", "-v", "ON_ERROR_STOP=1", "-h", elsewhere.loginDetails(t).Host,
		"-p", server.Addr()[strings.LastIndex(server.Addr(), ":")+1:], elsewhere.tenant.Database, elsewhere.tenant.User)
	load.Env, load.Stdin = []string{"PGPASSWORD=" + elsewhere.tenant.Password}, strings.NewReader(dumped.file)
	output, err := load.CombinedOutput()
	require.NoError(t, err, "%s", output)

	assert.Equal(t, "1.50 it's $settings$",
		elsewhere.again(t).text(t, "SELECT price::numeric || ' ' || current_setting('application_name') FROM items"))
	assert.Equal(t, "0", elsewhere.text(t,
		"SELECT count(*)::text FROM pg_db_role_setting WHERE setrole = current_user::text::regrole AND setdatabase = 0"))
}
