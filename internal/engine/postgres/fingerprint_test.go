package postgres_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
)

// change is a statement that makes one object, and one that changes it and nothing else.
type change struct{ object, make, change string }

// valueChanges have the type of a column, and two values that a careless hash would take for one.
var valueChanges = [][3]string{
	{"float8", "0", "'-0'"},
	{"real", "1", "1.0000001"},
	{"numeric", "1.5", "1.50"},
	{"text", "''", "NULL"},
	{"text", "'é'", "U&'e\\0301'"},
	{"bpchar", "'a'", "'a '"},
	{"bytea", `'\x00'`, `'\x0000'`},
	{"interval", "'1 day'", "'24 hours'"},
	{"timetz", "'12:00+01'", "'11:00+00'"},
	{"timestamptz", "'2000-01-01'", "'2000-01-01 00:00:00.000001'"},
	{"json", "'{}'", "'{ }'"},
	{"xml", "'<a/>'", "'<a />'"},
	{"varbit", "'0'", "'00'"},
	{"point", "'(0.1,0)'", "'(0.10000000000000002,0)'"},
	{"regclass", "'pg_class'", "'pg_type'"},
	{"int[]", "'{1}'", "'[0:0]={1}'"},
	{"float8[]", "'{0,NaN}'", "'{-0,NaN}'"},
	{"mood", "'🟢'", "'🔴'"},
	{"mood[]", "'{}'", "NULL"},
	{"mood[]", "'{🟢,🔴}'", "'{🔴,🟢}'"},
	{"mood[]", "'{🟢}'", "'[2:2]={🟢}'"},
	{"pair", "'(,)'", "NULL"},
	{"pair[]", `'{"(🟢,0)"}'`, `'{"(🟢,-0)"}'`},
	{"padded", "'ab'", "'ac'"},
	{"span", "'[1,2)'", "'[1,2]'"},
	{"span_multirange", "'{}'", "NULL"},
	{"citext", "'a'", "'A'"},
}

var objectChanges = []change{
	{"contents of public.twins", "CREATE TABLE twins AS VALUES (1), (1), (2)", "UPDATE twins SET column1 = 2"},
	{"contents of public.doubled", "CREATE TABLE doubled AS SELECT 1", "INSERT INTO doubled VALUES (1), (1)"},
	{"contents of public.swapped", "CREATE TABLE swapped AS VALUES (1, 1), (2, 2)", "UPDATE swapped SET column2 = 3 - column2"},
	{"contents of pg_catalog.pg_largeobject", "SELECT lo_put(lo_create(5), 1100000, 'a')", "SELECT lo_put(5, 1100000, 'b')"},
	{"comments on pg_catalog.pg_largeobject", "COMMENT ON LARGE OBJECT 5 IS 'a'", "COMMENT ON LARGE OBJECT 5 IS 'b'"},
	{"table public.a", "CREATE TABLE a (v text DEFAULT '🟢')", "ALTER TABLE a ALTER v SET DEFAULT '🔴'"},
	{"table public.b", "CREATE TABLE b (v varchar(4))", "ALTER TABLE b ALTER v TYPE varchar(5)"},
	{"table public.c", "CREATE TABLE c (v text)", `ALTER TABLE c ALTER v TYPE text COLLATE "C"`},
	{"table public.d", "CREATE TABLE d (n int)", "ALTER TABLE d ALTER n SET NOT NULL"},
	{"table public.e", "CREATE TABLE e (n int, m int)", "ALTER TABLE e DROP n, ADD n int"},
	{"table public.f", "CREATE TABLE f ()", "ALTER TABLE f SET UNLOGGED"},
	{"table public.g", "CREATE TABLE g ()", "ALTER TABLE g ENABLE ROW LEVEL SECURITY"},
	{"table public.h", "CREATE TABLE h (n int)", "COMMENT ON COLUMN h.n IS 'x'"},
	{"table public.heir", "CREATE TABLE elder (); CREATE TABLE heir ()", "ALTER TABLE heir INHERIT elder"},
	{
		"table public.part", "CREATE TABLE whole (n int) PARTITION BY LIST (n); CREATE TABLE part PARTITION OF whole DEFAULT",
		"ALTER TABLE whole DETACH PARTITION part; ALTER TABLE whole ATTACH PARTITION part FOR VALUES IN (1)",
	},
	{
		"generated column m on public.i", "CREATE TABLE i (m int GENERATED ALWAYS AS (1) STORED)",
		"ALTER TABLE i ALTER m SET NOT NULL",
	},
	{"table public.j", "CREATE TABLE j (n int DEFAULT -1)", "ALTER TABLE j ALTER n SET DEFAULT 1"},
	{"next value of public.s", "CREATE SEQUENCE s", "SELECT nextval('s')"},
	{"sequence public.r", "CREATE SEQUENCE r", "ALTER SEQUENCE r CYCLE"},
	{"index public.x", "CREATE TABLE t (n int, m int); CREATE INDEX x ON t (n)", "DROP INDEX x; CREATE INDEX x ON t (n DESC)"},
	{
		"constraint k on public.t", "ALTER TABLE t ADD CONSTRAINT k CHECK ((n = 1 OR n = 2) AND m = 1)",
		"ALTER TABLE t DROP CONSTRAINT k, ADD CONSTRAINT k CHECK (n = 1 OR n = 2 AND m = 1)",
	},
	{"constraint l on public.t", "ALTER TABLE t ADD CONSTRAINT l CHECK (n > 0) NOT VALID", "ALTER TABLE t VALIDATE CONSTRAINT l"},
	{
		"trigger y on public.t", "CREATE TRIGGER y BEFORE UPDATE ON t EXECUTE FUNCTION suppress_redundant_updates_trigger()",
		"ALTER TABLE t DISABLE TRIGGER y",
	},
	{"rule z on public.t", "CREATE RULE z AS ON DELETE TO t DO INSTEAD NOTHING", "ALTER TABLE t DISABLE RULE z"},
	{"policy p on public.t", "CREATE POLICY p ON t USING (true)", "ALTER POLICY p ON t TO CURRENT_USER"},
	{"statistics object public.st", "CREATE STATISTICS st ON n, m FROM t", "ALTER STATISTICS st SET STATISTICS 5"},
	{"view public.v", "CREATE VIEW v AS SELECT 1 IN (1, 2) AS n", "CREATE OR REPLACE VIEW v AS SELECT 1 IN (1, 3) AS n"},
	{"materialized view public.mv", "CREATE MATERIALIZED VIEW mv AS SELECT 1", "COMMENT ON MATERIALIZED VIEW mv IS 'x'"},
	{"type public.size", "CREATE TYPE size AS ENUM ('s')", "ALTER TYPE size ADD VALUE 'xs' BEFORE 's'"},
	{"type public.place", "CREATE TYPE place AS (x int)", "ALTER TYPE place ALTER ATTRIBUTE x TYPE bigint"},
	{"type public.amount", "CREATE DOMAIN amount AS int", "ALTER DOMAIN amount SET DEFAULT 1"},
	{"constraint q on public.amount", "", "ALTER DOMAIN amount ADD CONSTRAINT q CHECK (VALUE > 0)"},
	{
		"function public.fn", "CREATE FUNCTION fn() RETURNS int LANGUAGE sql AS 'SELECT 1'",
		"CREATE OR REPLACE FUNCTION fn() RETURNS int LANGUAGE sql AS 'SELECT 2'",
	},
	{"function public.gn", "CREATE FUNCTION gn(place) RETURNS int RETURN 1", "ALTER FUNCTION gn SECURITY DEFINER"},
	{
		"function public.total", "CREATE AGGREGATE total (int) (sfunc = int4pl, stype = int)",
		"CREATE OR REPLACE AGGREGATE total (int) (sfunc = int4mi, stype = int)",
	},
	{`operator public."=+="`, "", "CREATE OPERATOR =+= (function = int4pl, leftarg = int, rightarg = int)"},
	{"cast from the type public.place", "", "CREATE CAST (place AS int) WITH FUNCTION gn"},
	{"collation public.co", `CREATE COLLATION co FROM "C"`, `DROP COLLATION co; CREATE COLLATION co FROM "POSIX"`},
	{"conversion public.cv", "", "CREATE CONVERSION cv FOR 'LATIN1' TO 'UTF8' FROM iso8859_1_to_utf8"},
	{
		"text search dictionary public.di", "CREATE TEXT SEARCH DICTIONARY di (template = simple)",
		"ALTER TEXT SEARCH DICTIONARY di (accept = false)",
	},
	{
		"text search configuration public.cf", "CREATE TEXT SEARCH CONFIGURATION cf (copy = english)",
		"ALTER TEXT SEARCH CONFIGURATION cf DROP MAPPING FOR url",
	},
	{"extension tcn", "", "CREATE EXTENSION tcn"},
	{`schema "a.b"`, `CREATE SCHEMA "a.b"`, `COMMENT ON SCHEMA "a.b" IS 'x'`},
	{"publication pub", "", "CREATE PUBLICATION pub"},
	{"role's setting work_mem", "ALTER ROLE CURRENT_USER SET work_mem = '5MB'", "ALTER ROLE CURRENT_USER SET work_mem = '6MB'"},
}

func TestAFingerprintSeesEachChange(t *testing.T) {
	changes := objectChanges
	for i, c := range valueChanges {
		table := "value_" + strings.Repeat("i", i)
		changes = append(changes, change{
			object: "contents of public." + table,
			make:   "CREATE TABLE " + table + " (v " + c[0] + "); INSERT INTO " + table + " VALUES (" + c[1] + ")",
			change: "UPDATE " + table + " SET v = " + c[2],
		})
	}
	d := setUp(t).database(t, `CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('🟢', '🔴');
		CREATE TYPE pair AS (m mood, f float8); CREATE DOMAIN padded AS char(2); CREATE TYPE span AS RANGE (subtype = float8)`)
	for _, c := range changes {
		d.run(t, c.make)
	}
	before := map[engine.Object]engine.Part{}
	for _, part := range d.fingerprint(t).Parts {
		before[part.Object] = part
	}

	var want, changed []string
	for _, c := range changes {
		d.run(t, c.change)
		want = append(want, c.object)
	}
	for _, part := range d.fingerprint(t).Parts {
		if !assert.ObjectsAreEqual(before[part.Object], part) {
			changed = append(changed, part.String())
		}
	}
	assert.ElementsMatch(t, want, changed)
}

func TestWhatACopyOnlySpellsDifferentlyIsNoDifference(t *testing.T) {
	_, notes := setUp(t).database(t, `
		CREATE TABLE parent (n int CHECK (n BETWEEN 1 AND 2 AND n > 0), v varchar(9) DEFAULT 'a' CHECK (v IN ('a', 'b')));
		CREATE TABLE heir (own int) INHERITS (parent); ALTER TABLE parent ADD later int; ALTER TABLE heir ALTER v DROP DEFAULT;
		INSERT INTO heir VALUES (1, 'a', 2, 3);
		CREATE VIEW unnamed AS SELECT 'a' AS v, 1 AS n UNION SELECT 'b', -1 WHERE EXISTS (SELECT true, NULL);
		CREATE FUNCTION chain(a int) RETURNS boolean RETURN a BETWEEN 1 AND 2 AND a > 0 AND a::varchar IN ('1', '2');
		CREATE TABLE signed (n int DEFAULT -1::int CHECK (n * -2::int > -1.5::numeric), m numeric DEFAULT -1::int);
		CREATE VIEW negative AS SELECT -1::int AS n UNION SELECT -2::int AS m UNION SELECT -2.5::numeric;
		SELECT set_config('search_path', 'PUBLIC,pg_temp', false);
		CREATE FUNCTION pinned() RETURNS int SET search_path FROM CURRENT RETURN 1;
		CREATE TABLE bits AS SELECT 'inf'::float8 * 0 AS f, ARRAY['inf'::real * 0::real] AS a, 'a & (b & c)'::tsquery AS q,
			E'\n\n<a/>'::xml AS x, 'parent'::regclass AS r;
		CREATE TYPE mood AS ENUM ('a', 'b', 'c', 'd', 'e', 'f'); CREATE TABLE hashed (m mood) PARTITION BY HASH (m);
		CREATE TABLE even PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE odd PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		INSERT INTO hashed SELECT unnest(enum_range(NULL::mood));
		CREATE TABLE keyless (n int NOT NULL); CREATE UNIQUE INDEX gone ON keyless (n);
		ALTER TABLE keyless REPLICA IDENTITY USING INDEX gone; DROP INDEX gone;
		CREATE TEMPORARY TABLE passing (); ALTER SCHEMA public RENAME TO moved`).provedCopy(t)
	assert.Regexp(t, `^The column order of moved.heir [^\n]*$`, notes, "that is a real change, and the only one")
}
