package postgres_test

import (
	"compress/gzip"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// function makes or replaces an immutable function of one integer.
func function(name, body string) string {
	return "CREATE OR REPLACE FUNCTION " + name + "(n int) RETURNS int IMMUTABLE LANGUAGE sql AS $$ SELECT " + body + " $$;"
}

func TestRowsComeBackWhateverElseIsBroken(t *testing.T) {
	source := setUp(t).database(t, function("f", "n")+function("same", "n")+function("constant", "n")+`
		CREATE DOMAIN positive AS int CONSTRAINT domain_check CHECK (f(VALUE) > 0);
		CREATE TABLE t (n positive CONSTRAINT "table check" CHECK (f(n) > 0), CONSTRAINT sound CHECK (same(n) > 0));
		COMMENT ON CONSTRAINT sound ON t IS 'kept'; CREATE TABLE heir () INHERITS (t);
		INSERT INTO t VALUES (1), (2); INSERT INTO heir VALUES (1);
		CREATE TABLE u AS SELECT generate_series(1, 3000) AS n, 'NaN'::float8 AS x, NULL::text AS v;
		CREATE UNIQUE INDEX clashes ON u (f(n)); COMMENT ON INDEX clashes IS 'x'; ALTER TABLE u CLUSTER ON clashes;
		CREATE INDEX unplannable ON u (constant(n));
		CREATE MATERIALIZED VIEW failing AS SELECT 1 / f(1) AS n; CREATE MATERIALIZED VIEW dependant AS TABLE failing;
		CREATE MATERIALIZED VIEW stale AS SELECT count(*) FROM t; INSERT INTO t VALUES (2);
		CREATE VIEW endless AS SELECT 1 AS n; CREATE OR REPLACE VIEW endless AS TABLE endless;
		CREATE TABLE keys (id int PRIMARY KEY); INSERT INTO keys VALUES (1);
		CREATE TABLE orphans (id int CONSTRAINT orphaned REFERENCES keys ON DELETE CASCADE); INSERT INTO orphans VALUES (1);
		CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
		CREATE TRIGGER refuse BEFORE DELETE ON orphans FOR EACH ROW EXECUTE FUNCTION refuse(); DELETE FROM keys;
		CREATE PUBLICATION news`)
	_, err := source.conn.Exec(t.Context(), "CREATE UNIQUE INDEX CONCURRENTLY unfinished ON t (n)")
	require.Error(t, err)
	source.run(t, function("f", "0")+function("constant", "1 / 0"))

	duplicate, notes := source.provedCopy(t)
	for _, object := range []string{
		"constraint domain_check on public.positive", `constraint "table check" on public.t`, "constraint orphaned on public.orphans",
		"index public.clashes", "index public.unplannable", "index public.unfinished", "publication news",
		"contents of public.failing", "contents of public.dependant",
	} {
		assert.Contains(t, notes, "The "+object+" could not be rebuilt")
	}
	assert.Contains(t, notes, "public.stale differ in the copy")
	assert.NotContains(t, notes, "sound")
	assert.Equal(t, "4 3000", duplicate.text(t, "SELECT (SELECT count(*) FROM t) || ' ' || (SELECT count(*) FROM u)"))
	_, err = duplicate.conn.Exec(t.Context(), "INSERT INTO orphans VALUES (5)")
	assert.ErrorContains(t, err, "orphaned", "a broken constraint still guards new rows")
}

func TestRowsComeBackWhenAGeneratedColumnsFunctionHasChanged(t *testing.T) {
	source := setUp(t).database(t, "CREATE TABLE z_rates AS SELECT 7 AS rate;"+
		function("changed", "n")+function("failing", "n")+function("loosened", "n")+function("rated", "rate FROM z_rates")+`
		CREATE TABLE a (n int, g int GENERATED ALWAYS AS (changed(n)) STORED);
		CREATE TABLE b (id int GENERATED ALWAYS AS IDENTITY, n int, g int NOT NULL GENERATED ALWAYS AS (failing(n)) STORED,
		                sound int GENERATED ALWAYS AS (rated(n)) STORED);
		CREATE TABLE c (n int, g int GENERATED ALWAYS AS (loosened(n)) STORED);
		CREATE TABLE d (n int, g int NOT NULL GENERATED ALWAYS AS (failing(n)) STORED) PARTITION BY LIST (n);
		CREATE TABLE d1 PARTITION OF d FOR VALUES IN (1); CREATE TABLE d2 PARTITION OF d DEFAULT;
		INSERT INTO a VALUES (1); INSERT INTO b (n) VALUES (1); INSERT INTO c VALUES (1); INSERT INTO d VALUES (1), (2);`+
		function("changed", "n + 1")+function("failing", "1 / 0")+
		"CREATE OR REPLACE FUNCTION loosened(n int) RETURNS int VOLATILE LANGUAGE plpgsql AS 'BEGIN RETURN n; END'")

	duplicate, notes := source.provedCopy(t)
	assert.Contains(t, notes, "The generated values of public.a differ in the copy")
	assert.Contains(t, notes, "The generated column g on public.b could not be rebuilt: division by zero")
	assert.NotContains(t, notes, "public.c")
	assert.Equal(t, "(1,1,,7)", duplicate.text(t, "SELECT b::text FROM b"))
}

func TestFunctionsFindWhatTheyFindForTheTenant(t *testing.T) {
	_, notes := setUp(t).database(t, `
		CREATE SCHEMA shop; CREATE SCHEMA a_decoy; CREATE SCHEMA unlisted; SET search_path = shop, unlisted;
		ALTER ROLE CURRENT_USER SET search_path = shop;
		ALTER ROLE CURRENT_USER SET TimeZone = 'Asia/Tokyo'; SET TimeZone = 'Asia/Tokyo';`+
		function("a_decoy.inner_one", "-1")+function("inner_one", "n")+function("unlisted.other", "n")+
		function("outer_one", "inner_one(other(n))")+`
		CREATE TABLE t (n int CHECK (outer_one(n) > 0)); INSERT INTO t VALUES (1);
		CREATE MATERIALIZED VIEW zoned AS SELECT to_timestamp(0)::text;
		-- From version 17 the server builds these without the search path, and so no tenant has them.
		DO $$ BEGIN IF current_setting('server_version_num')::int < 170000 THEN
			CREATE INDEX ON t (outer_one(n)); CREATE MATERIALIZED VIEW m AS SELECT outer_one(n) FROM t; END IF; END $$`).provedCopy(t)
	assert.Empty(t, notes)
}

func TestPoliciesAndTheOwnSchemaFollowTheTenant(t *testing.T) {
	f := setUp(t)
	neighbour, leaver := f.database(t).tenant, f.database(t).tenant
	source := f.database(t, `CREATE SCHEMA AUTHORIZATION CURRENT_USER; CREATE TABLE t AS SELECT 'found' AS v;
		CREATE POLICY mine ON t TO CURRENT_USER USING (true); CREATE POLICY theirs ON t TO `+neighbour.User+` USING (true);
		CREATE POLICY lost ON t TO `+leaver.User+` USING (true)`)
	dumped := source.dump(t)
	require.NoError(t, f.Engine.Drop(t.Context(), source.tenant))
	require.NoError(t, f.Engine.Drop(t.Context(), leaver))

	duplicate := f.database(t)
	comparison := duplicate.restore(t, dumped)
	assert.Empty(t, comparison.Differences)
	require.Len(t, comparison.Notes, 1)
	assert.Contains(t, comparison.Notes[0], "The policy lost on")
	assert.Equal(t, "found", duplicate.again(t).text(t, "TABLE t"))
	assert.Equal(t, duplicate.tenant.User+" "+neighbour.User,
		duplicate.text(t, "SELECT string_agg(roles[1], ' ' ORDER BY policyname) FROM pg_policies"))
}

func TestAnOperatorsExtensionIsOmittedWithWhatNeedsIt(t *testing.T) {
	f := setUp(t)
	source := f.database(t)
	f.operator(t, source.tenant.Database).run(t, "CREATE EXTENSION pg_stat_statements")
	source.run(t, "CREATE VIEW slow AS SELECT query FROM pg_stat_statements; COMMENT ON COLUMN slow.query IS 'x'")
	_, notes := source.provedCopy(t)
	assert.Contains(t, notes, "The extension pg_stat_statements could not")
	assert.Contains(t, notes, "The view public.slow could not")
}

func TestASlowViewIsLeftUnfilledAndALostSessionIsNotForgiven(t *testing.T) {
	d := setUp(t).database(t)
	view := func(query string) string {
		return "CREATE MATERIALIZED VIEW public.m AS " + query + " WITH NO DATA;\nREFRESH MATERIALIZED VIEW public.m;"
	}
	source := engine.Source{Own: true, RefreshLimit: time.Minute}
	for _, interruption := range []string{"pg_terminate_backend", "pg_cancel_backend"} {
		_, err := d.load(t, view("SELECT "+interruption+"(pg_backend_pid()), pg_sleep(600)::text"), source)
		require.Error(t, err, interruption)
	}

	source.RefreshLimit = 50 * time.Millisecond
	loaded, err := d.load(t, view("SELECT pg_sleep(600)::text")+"SELECT pg_sleep(0.1);", source)
	require.NoError(t, err)
	unfilled := engine.Object{Kind: engine.RowsOf, Name: "public.m"}
	assert.Equal(t, []engine.Omission{{Object: unfilled, Reason: "computing the rows took longer than 50ms"}}, loaded.Omitted)
}

func TestAValueLongerThanAnImportsStatementComesBack(t *testing.T) {
	_, notes := setUp(t).database(t, "CREATE TABLE t AS SELECT convert_to(repeat('x', 35000000), 'UTF8') AS v").provedCopy(t)
	assert.Empty(t, notes)
}

func TestABackupOfTheFirstReleaseLoadsAndLeavesTheSettings(t *testing.T) {
	file, err := os.Open("../../e2e/upgrade/testdata/format1/data/backups/01MA877SKPVG27F4WCE2XAWCN7.gz")
	require.NoError(t, err)
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	require.NoError(t, err)
	var script strings.Builder
	_, err = io.Copy(&script, unpacked)
	require.NoError(t, err)

	d := setUp(t).database(t, "ALTER ROLE CURRENT_USER SET search_path = office")
	loaded, err := d.load(t, script.String(), engine.Source{Own: true})
	require.NoError(t, err)
	assert.Empty(t, loaded.Omitted)
	assert.Equal(t, "65534", d.again(t).text(t, "SELECT quantity::text FROM totals"))
}
