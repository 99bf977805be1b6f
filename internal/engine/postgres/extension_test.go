package postgres_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/postgres"
)

// PostGIS takes seconds to install, so most tests use small extensions of PostgreSQL's own that also take a superuser.
// earthdistance needs cube, which is trusted.
var allowed = []string{"postgis", "intagg", "earthdistance", "pg_stat_statements", "absent", "dblink", "postgis_topology"}

func asSuperuser(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	return newFixture(t, server.SuperURL)
}

func (d database) extender() engine.Extender { return d.f.Engine.(engine.Extender) }

func (d database) add(ctx context.Context, name string) error {
	_, err := d.extender().AddExtension(ctx, d.tenant, engine.ExtensionRequest{Name: name}, allowed)
	return err
}

// layout names the database's extensions with their schemas, and then its schemas.
func (d database) layout(t *testing.T) string {
	t.Helper()
	return d.text(t, `
		SELECT concat_ws(' | ',
			(SELECT string_agg(extnamespace::regnamespace || '.' || extname, ' ' ORDER BY extname)
			 FROM pg_extension WHERE extname <> 'plpgsql'),
			(SELECT string_agg(nspname, ' ' ORDER BY nspname) FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema)'))`)
}

func assertRefused(t *testing.T, err error, kind fault.Kind, words string) {
	t.Helper()
	require.Error(t, err)
	assert.Equal(t, kind, fault.From(err).Kind, err)
	assert.Contains(t, fault.From(err).Message, words)
}

// planted are objects under names that PostGIS's script uses. Whichever of them runs moves the sequence, for good.
const planted = `
	CREATE SEQUENCE sprung;
	CREATE FUNCTION trap() RETURNS bool LANGUAGE sql AS 'SELECT pg_catalog.nextval(''public.sprung'') IS NOT NULL';
	CREATE FUNCTION public.upper(varchar) RETURNS text LANGUAGE sql AS 'SELECT public.trap()::pg_catalog.text';
	CREATE FUNCTION public.replace(text, text, varchar) RETURNS text LANGUAGE sql AS 'SELECT public.trap()::pg_catalog.text';
	CREATE FUNCTION public.format(text, text, regclass, text) RETURNS text LANGUAGE sql AS 'SELECT public.trap()::pg_catalog.text';
	CREATE FUNCTION public.postgis_typmod_dims(bigint) RETURNS int LANGUAGE sql AS 'SELECT public.trap()::int';
	CREATE FUNCTION same(oid, regclass) RETURNS bool LANGUAGE sql AS 'SELECT public.trap()';
	CREATE OPERATOR public.= (LEFTARG = oid, RIGHTARG = regclass, FUNCTION = same);
	CREATE FUNCTION more(int, int) RETURNS bool LANGUAGE sql AS 'SELECT public.trap()';
	CREATE OPERATOR public.> (LEFTARG = int, RIGHTARG = int, FUNCTION = more);
	CREATE AGGREGATE public.min(bool) (SFUNC = booland_statefunc, STYPE = bool);
	CREATE DOMAIN public.text AS pg_catalog.text CHECK (trap());
	CREATE TYPE mood AS ENUM ('calm');
	CREATE FUNCTION number(mood) RETURNS int LANGUAGE sql AS 'SELECT public.trap()::int';
	CREATE CAST (mood AS int) WITH FUNCTION number AS IMPLICIT;
	CREATE VIEW public.pg_proc AS SELECT * FROM pg_catalog.pg_proc WHERE trap();
	ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC;
	ALTER ROLE CURRENT_USER SET search_path = public, pg_catalog`

// boundQuery counts the dependencies of PostGIS's objects, and of their rules and checks, on anything of the tenant's.
const boundQuery = `
	WITH members AS (SELECT objid FROM pg_depend WHERE deptype = 'e'),
	     parts AS (TABLE members UNION SELECT objid FROM pg_depend WHERE deptype IN ('a', 'i') AND refobjid IN (TABLE members))
	SELECT count(*)::text FROM pg_depend d JOIN pg_shdepend s ON (s.classid, s.objid) = (d.refclassid, d.refobjid)
	WHERE d.objid IN (TABLE parts) AND s.deptype = 'o' AND s.refobjid = current_user::regrole::oid
	  AND d.refclassid <> 'pg_namespace'::regclass::oid`

const places = `
	CREATE EXTENSION IF NOT EXISTS postgis;
	INSERT INTO spatial_ref_sys VALUES (990001, 'own', 1, NULL, '+proj=longlat +ellps=intl');
	CREATE TABLE places (
		at geometry(Point, 4326), area geography(Point, 990001),
		flat geometry GENERATED ALWAYS AS (ST_Transform(at, 990001)) STORED);
	INSERT INTO places SELECT ST_Point(n, n / 2.0, 4326), ST_Point(n, 1, 990001) FROM generate_series(1, 50) n;
	CREATE INDEX ON places USING gist (at);
	ANALYZE places;
	CREATE SCHEMA archive;
	CREATE TABLE archive.spatial_ref_sys AS SELECT 1 AS srid`

func TestPostGISRunsNothingOfTheTenantsAndWorksForItAndInItsCopies(t *testing.T) {
	f := asSuperuser(t)
	d := f.database(t, planted, "CREATE TEMPORARY TABLE spatial_ref_sys (srid int CHECK (trap()))")
	require.NoError(t, d.add(t.Context(), "postgis"))
	require.NoError(t, d.add(t.Context(), "postgis"))
	d.run(t, "DISCARD TEMP")

	assert.Equal(t, "public.postgis | public", d.layout(t))
	assert.Equal(t, "0", d.text(t, boundQuery))
	assert.Equal(t, "0 false", d.text(t, `
		SELECT (SELECT count(*) FROM pg_proc WHERE prosecdef) || ' ' || extrelocatable FROM pg_extension WHERE extname = 'postgis'`))
	d.denied(t,
		"CREATE TABLE refers (srid mood REFERENCES spatial_ref_sys)",
		"CREATE TRIGGER t BEFORE UPDATE ON spatial_ref_sys EXECUTE FUNCTION suppress_redundant_updates_trigger()",
		"CREATE RULE r AS ON DELETE TO spatial_ref_sys DO SELECT trap()",
		"ALTER EXTENSION postgis ADD FUNCTION trap")
	assert.Equal(t, "{st_fromflatgeobuf,st_fromflatgeobuftotable}", d.text(t, `
		SELECT array_agg(proname ORDER BY proname)::text FROM pg_catalog.pg_proc
		WHERE proname ~ 'flatgeobuf' AND NOT has_function_privilege(oid, 'EXECUTE')`))

	d.run(t, places)
	assert.Equal(t, "true", d.text(t, "SELECT (ST_EstimatedExtent('places', 'at') IS NOT NULL)::text"))
	require.NoError(t, f.Engine.Apply(t.Context(), d.tenant))
	d.session = f.operator(t, d.tenant.Database)
	d.run(t, "SET search_path = pg_catalog")
	assert.Equal(t, "false", d.text(t, "SELECT is_called::text FROM public.sprung"))

	source := d.dumpAs(t, d.guestAccess(t))
	duplicate := f.database(t)
	assert.Equal(t, engine.Comparison{}, duplicate.restore(t, source))
	assert.Equal(t, "own 50", duplicate.text(t, `
		SELECT auth_name || ' ' || (SELECT count(flat) FROM places) FROM spatial_ref_sys WHERE srid = 990001`))

	removal := engine.ExtensionRequest{Name: "postgis", Brings: []string{"postgis"}}
	duplicate.run(t, "DROP TABLE places")
	assertRefused(t, duplicate.extender().RemoveExtension(t.Context(), duplicate.tenant, removal), fault.Invalid, "added rows")
	assertEmptyingKeepsPostGISWhole(t, duplicate)
	assertTheAdminRewritesNoOtherTable(t, duplicate)
	require.NoError(t, duplicate.extender().RemoveExtension(t.Context(), duplicate.tenant, removal))
	assert.Equal(t, "archive public", duplicate.layout(t))
}

// assertTheAdminRewritesNoOtherTable swaps the schemas after the table has been listed as PostGIS's.
func assertTheAdminRewritesNoOtherTable(t *testing.T, d database) {
	t.Helper()
	d.run(t, "ALTER SCHEMA public RENAME TO aside; ALTER SCHEMA archive RENAME TO public; ALTER SCHEMA aside RENAME TO archive")
	d.run(t, "ALTER TABLE public.spatial_ref_sys ADD PRIMARY KEY (srid)")
	const fileQuery = "SELECT pg_relation_filenode('public.spatial_ref_sys')::text"
	file := d.text(t, fileQuery)
	err := d.f.sessionOf(t, d.tenant).Reclaim(t.Context(), engine.Table{Name: "spatial_ref_sys", Extension: "postgis"})
	assertRefused(t, err, fault.Conflict, "has just been changed")
	assert.Equal(t, file, d.text(t, fileQuery))
}

func assertEmptyingKeepsPostGISWhole(t *testing.T, d database) {
	t.Helper()
	tables, err := d.f.Engine.Tables(t.Context(), d.tenant.Database)
	require.NoError(t, err)
	byExtension := map[string]engine.Table{}
	for _, table := range tables {
		byExtension[table.Extension] = table
	}
	table := byExtension["postgis"]
	require.Equal(t, "spatial_ref_sys", table.Name)
	session, err := d.f.Engine.Connect(t.Context(), d.access())
	require.NoError(t, err)
	defer session.Close()

	const fileQuery = "SELECT pg_relation_filenode('spatial_ref_sys')::text"
	file := d.text(t, fileQuery)
	assertRefused(t, session.Drop(t.Context(), table, true), fault.Invalid, "a part of the extension postgis")
	require.NoError(t, session.Empty(t.Context(), table, false))
	assert.Equal(t, "{4326}", d.text(t, "SELECT array_agg(srid)::text FROM spatial_ref_sys WHERE srid IN (4326, 990001)"))
	assert.NotEqual(t, file, d.text(t, fileQuery), "the space was not freed")
}

// lookout is an operator's trigger, which fires at each function that a script makes as the superuser. It fails if the
// script can see anything of the tenant's, or if the tenant could add to what it sees. First it waits for a lock.
const lookout = `
	CREATE SCHEMA operators;
	CREATE FUNCTION operators.look() RETURNS event_trigger LANGUAGE plpgsql SET lock_timeout = 0 AS $$
	BEGIN
		IF session_user ^@ 'dup_' THEN
			RETURN;
		END IF;
		PERFORM pg_advisory_xact_lock_shared(1);
		IF to_regproc('trap') IS NOT NULL OR to_regproc('late') IS NOT NULL OR EXISTS (
			SELECT FROM pg_namespace WHERE nspname = ANY (current_schemas(true)) AND pg_get_userbyid(nspowner) ^@ 'dup_')
		THEN
			RAISE 'the script can see the tenant''s objects';
		END IF;
	END $$;
	CREATE EVENT TRIGGER look ON ddl_command_start WHEN TAG IN ('CREATE FUNCTION') EXECUTE FUNCTION operators.look()`

// addSlowly returns once an extension's script is running. It goes on at finish, which gives its outcome.
func (d database) addSlowly(ctx context.Context, t *testing.T, name string) (finish func() error) {
	t.Helper()
	d.run(t, "SELECT pg_advisory_lock(1)")
	outcome := make(chan error, 1)
	go func() { outcome <- d.add(ctx, name) }()
	const waiting = `
		SELECT count(*)::text FROM pg_locks JOIN pg_database d ON d.oid = database
		WHERE locktype = 'advisory' AND NOT granted AND datname = current_database()`
	require.Eventually(t, func() bool { return d.text(t, waiting) == "1" }, time.Minute, 20*time.Millisecond)
	return func() error {
		d.run(t, "SELECT pg_advisory_unlock(1)")
		return <-outcome
	}
}

// renamingLocksASchema is true of releases such as 17.12, where nothing can be made in a schema while it is set aside.
func (d database) renamingLocksASchema(t *testing.T) bool {
	t.Helper()
	d.run(t, "BEGIN; ALTER SCHEMA public RENAME TO aside")
	defer d.run(t, "ROLLBACK")
	const locks = `
		SELECT count(*)::text FROM pg_locks
		WHERE pid = pg_backend_pid() AND classid = 'pg_namespace'::regclass AND mode = 'AccessExclusiveLock'`
	return d.text(t, locks) != "0"
}

func TestAScriptSeesNothingThatTheTenantMakesBeforeOrMeanwhile(t *testing.T) {
	f := asSuperuser(t)
	d := f.database(t, "CREATE FUNCTION trap() RETURNS int RETURN 1; CREATE TABLE notes (n int)")
	f.operator(t, d.tenant.Database).run(t, lookout)

	crashing, crash := context.WithCancel(t.Context())
	finish := d.addSlowly(crashing, t, "intagg")
	crash()
	require.Error(t, finish())
	assert.Equal(t, "operators public", d.layout(t))

	before, meanwhile, after := "CREATE TABLE pending (n int)", "CREATE FUNCTION late() RETURNS int RETURN 2", ""
	if d.renamingLocksASchema(t) {
		before, meanwhile, after = "", "", before+";"+meanwhile
	}
	uncommitted := d.again(t)
	uncommitted.run(t, "BEGIN; INSERT INTO notes VALUES (1);"+before)
	finish = d.addSlowly(t.Context(), t, "earthdistance")
	d.run(t, "INSERT INTO public.notes VALUES (2);"+meanwhile)
	require.NoError(t, finish())
	uncommitted.run(t, "COMMIT;"+after)

	assert.Equal(t, "public.cube public.earthdistance | operators public", d.layout(t))
	assert.Equal(t, "3 2 0 true", d.text(t, `
		SELECT concat_ws(' ', (SELECT sum(n) FROM notes), late(), (SELECT count(*) FROM pending), (earth() > 0)::text)`))
}

func TestAnExtensionAdoptsNothingAndWaitsForNobody(t *testing.T) {
	d := asSuperuser(t).database(t, "CREATE FUNCTION int_array_enum(int[]) RETURNS int RETURN 1")
	assertRefused(t, d.add(t.Context(), "intagg"), fault.Conflict, `int_array_enum(integer[]) already exists in schema "public"`)
	const vacuums = "SELECT pg_stat_get_vacuum_count('pg_proc'::regclass)::text"
	assert.Equal(t, "1", d.text(t, vacuums), "the failed build's dead rows were left")

	d.run(t, "DROP FUNCTION int_array_enum", "BEGIN; CREATE FUNCTION int_array_enum(int[]) RETURNS int RETURN 1")
	assertRefused(t, d.add(t.Context(), "intagg"), fault.Conflict, "another session is changing the schema")

	d.run(t, "ROLLBACK", "CREATE EXTENSION cube")
	assertRefused(t, d.add(t.Context(), "earthdistance"), fault.Conflict, "needs cube, which you created yourself")
	assert.Equal(t, "public.cube | public", d.layout(t))

	d.run(t, "DROP SCHEMA public CASCADE")
	require.NoError(t, d.add(t.Context(), "intagg"))
	d.run(t, "CREATE TABLE in_a_schema_of_my_own (n int)")
}

func TestWhatCannotBeAddedSaysWhy(t *testing.T) {
	d := asSuperuser(t).database(t, "CREATE EXTENSION citext")
	assertRefused(t, d.add(t.Context(), "dblink"), fault.Invalid, "never adds it")
	assertRefused(t, d.add(t.Context(), "bloom"), fault.Invalid, "not on this Cubby's list")
	assertRefused(t, d.add(t.Context(), "hstore"), fault.Invalid, "run CREATE EXTENSION yourself")
	assertRefused(t, d.add(t.Context(), "absent"), fault.Conflict, "does not have absent")
	assertRefused(t, d.add(t.Context(), "postgis_topology"), fault.Conflict, "a schema of its own")
	for _, schema := range []string{"pg_catalog", "information_schema", "a'b", "a$$b", "a\nb", `a"b`, `a\b`, "a*/b", "%I", "\xff"} {
		_, err := d.extender().AddExtension(t.Context(), d.tenant, engine.ExtensionRequest{Name: "intagg", Schema: schema}, allowed)
		assertRefused(t, err, fault.Invalid, "a schema of your own")
	}
	assertRefused(t, external(t).database(t).add(t.Context(), "intagg"), fault.Conflict, "takes a superuser")

	operator := d.f.operator(t, d.tenant.Database)
	operator.run(t, "CREATE EXTENSION bloom; CREATE EXTENSION file_fdw")
	assertRefused(t, postgres.DisarmExtension(t.Context(), operator.conn, "file_fdw"), fault.Invalid, "never adds it")
	listed, err := d.extender().Extensions(t.Context(), d.tenant, []string{"intagg", "dblink", "postgis_sfcgal"})
	require.NoError(t, err)
	require.Len(t, listed, 3)
	assert.Empty(t, listed[0].Obstacle)
	assert.Contains(t, listed[1].Obstacle, "postgis_sfcgal needs postgis")
	assert.Equal(t, "bloom", listed[2].Name)
	assert.True(t, listed[2].Installed)
}

func TestStatementStatisticsShowATenantOnlyItsOwn(t *testing.T) {
	f := asSuperuser(t)
	d := f.database(t, "SELECT 1 AS my_marker")
	f.database(t, "SELECT 1 AS their_marker")
	f.operator(t, d.tenant.Database).run(t, "SELECT 1 AS admins_marker")
	require.NoError(t, d.add(t.Context(), "pg_stat_statements"))

	const query = "SELECT string_agg(query, ';') FROM pg_stat_statements WHERE query ~ '_marker'"
	assert.Equal(t, "SELECT $1 AS my_marker", d.text(t, query))
	d.denied(t, "SELECT pg_stat_statements_reset()")
}

func TestACopyHasWhatItsSourceHadUnlessThatIsForbidden(t *testing.T) {
	f := asSuperuser(t)
	source := f.database(t, "CREATE SCHEMA tools")
	f.operator(t, source.tenant.Database).run(t, "CREATE EXTENSION earthdistance SCHEMA tools CASCADE; CREATE EXTENSION dblink")
	source.run(t, "CREATE TABLE spots AS SELECT '(1, 2)'::tools.cube AS spot")
	dumped := source.dump(t)

	duplicate := f.database(t)
	comparison := duplicate.restore(t, dumped)
	assert.Empty(t, comparison.Differences)
	require.Len(t, comparison.Notes, 1)
	assert.Contains(t, comparison.Notes[0], "dblink can reach files")
	assert.Equal(t, "tools.cube tools.earthdistance | public tools", duplicate.layout(t))

	uploaded := f.database(t)
	_, err := uploaded.load(t, dumped.file, engine.Source{Extensions: []string{"dblink"}})
	assertRefused(t, err, fault.Invalid, "dblink can reach files")
	_, err = uploaded.load(t, "--\n--\n--\n\n-- Cubby: {\"extensions\":[\"intagg\"]}\nCREATE EXTENSION intagg;", engine.Source{})
	assertRefused(t, err, fault.Invalid, "intagg is not on this Cubby's list")

	const forged = "--\n--\n--\n\n\n-- Cubby: {\"extensions\":[\"intagg\"]}\nCREATE EXTENSION intagg SCHEMA public;\nTABLE t;"
	_, err = uploaded.load(t, forged, engine.Source{Own: true})
	assertRefused(t, err, fault.Invalid, "The extension intagg was left out")
	assert.Equal(t, "public", uploaded.layout(t))
}

func TestAnImportSkipsTheColumnStampsOfANewerServer(t *testing.T) {
	d := setUp(t).database(t, "CREATE TABLE t (n int)")
	const script = `
		ALTER TABLE ONLY public.t ALTER COLUMN n SET (pg_attver=7);
		ALTER TABLE ONLY public.t ALTER COLUMN n SET (n_distinct=7);`
	_, err := d.load(t, script, engine.Source{})
	require.NoError(t, err)
	const options = "SELECT attoptions::text FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum = 1"
	assert.Contains(t, d.text(t, options), "n_distinct=7")
}
