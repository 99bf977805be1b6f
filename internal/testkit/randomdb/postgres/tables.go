package postgres

import (
	"strings"
)

// conditions are on the columns n, an integer, and v, a varchar. Each is true of every row, and most are spelt
// differently once the server has printed and parsed them.
var conditions = []string{
	"v IN ('a', '🙂', 'it''s')",
	"v NOT IN ('x', NULL, 'y') OR true",
	"n * -1 < -0.5 OR n::bigint = ANY (ARRAY[1, -2]::bigint[])",
	"n BETWEEN -5 AND 500 AND v <> ''",
	"(n > -1 OR n IN (n + 1, n + 2)) OR v IS NULL",
	"n NOT BETWEEN SYMMETRIC -9 AND -7 OR n = 1",
	"n::numeric <> ALL (ARRAY[-1, n - 1]) AND (n, v) IS DISTINCT FROM (-1, 'a')",
	"(n, v) <> (-1, 'a') OR n = 1.5",
	"CASE v WHEN 'a' THEN true ELSE coalesce(nullif(v, 'b'), 'c') LIKE '%' END",
	"v = ANY (ARRAY[v, v || 'x', lower(v)::varchar]) AND v SIMILAR TO '%'",
	`v COLLATE "C" >= '' AND NOT (n IS NULL AND v IS NULL)`,
	"extract(year FROM date '2000-01-01' + n) > -1e3 AND trim(both 'x' FROM v) IS NOT NULL",
}

func (g *generator) condition() string { return pick(g.rng, conditions) }

// addTable makes a table with random columns and rows, and hangs things on it.
func (g *generator) addTable() {
	table := g.qualifiedName()
	names, types := []string{"n", "v"}, []dataType{typeOf("int", "1", "2", "400"), typeOf("varchar(9)", "a", "🙂")}
	definitions := []string{"n int", "gone text", "v varchar(9)"}
	for range 1 + g.rng.IntN(8) {
		name, t := g.name(), g.dataType()
		definition := name + " " + t.name
		if g.oneIn(3) && !strings.HasPrefix(t.name, "xml") {
			definition += " DEFAULT " + g.value(t)
		}
		names, types, definitions = append(names, name), append(types, t), append(definitions, definition)
	}
	for _, i := range g.rng.Perm(len(extraColumns))[:g.rng.IntN(3)] {
		definitions = append(definitions, g.name()+" "+extraColumns[i])
	}
	g.add("CREATE %s TABLE %s (%s); ALTER TABLE %[2]s DROP gone",
		pick(g.rng, []string{"", "", "UNLOGGED"}), table, strings.Join(definitions, ", "))

	for range g.rng.IntN(6) {
		var values []string
		for _, t := range types {
			values = append(values, g.value(t))
		}
		g.add("INSERT INTO %s (%s) SELECT %s FROM generate_series(1, %d)",
			table, strings.Join(names, ", "), strings.Join(values, ", "), 1+g.rng.IntN(2))
	}
	for _, i := range g.rng.Perm(len(fittings))[:g.rng.IntN(5)] {
		g.addFeature(strings.ReplaceAll(fittings[i], "<table>", table))
	}
}

var extraColumns = []string{
	"serial",
	"bigint GENERATED ALWAYS AS IDENTITY (START -5 INCREMENT -3 MAXVALUE 0)",
	"text GENERATED ALWAYS AS (v || '🙂' || n::text) STORED",
	"boolean GENERATED ALWAYS AS (v IN ('a', 'b') AND n BETWEEN 1 AND 2) STORED",
	"timestamptz NOT NULL DEFAULT clock_timestamp()",
}

// fittings are features of one table.
var fittings = []string{
	"ALTER TABLE <table> ADD CONSTRAINT <a> CHECK (<condition> OR n IS NULL); COMMENT ON CONSTRAINT <a> ON <table> IS <text>",
	"ALTER TABLE <table> ADD CHECK (n < 0) NOT VALID",
	"ALTER TABLE <table> ADD CHECK (n < extract(year FROM now()))",
	"CREATE INDEX <a> ON <table> (lower(v) DESC NULLS LAST, n) INCLUDE (v) WITH (fillfactor = 50) WHERE <condition>",
	"CREATE INDEX <a> ON <table> (v varchar_pattern_ops); ALTER TABLE <table> CLUSTER ON <a>",
	"CREATE VIEW <A> WITH (check_option = local, security_barrier) AS SELECT * FROM <table> WHERE <condition>",
	"CREATE VIEW <A> AS SELECT n, 'x' AS <b>, 1 AS c FROM <table> UNION ALL SELECT -1, NULL, -2 FROM <table> WHERE <condition>",
	"CREATE VIEW <A> AS SELECT EXISTS (SELECT 'a', true, -1 FROM <table> x JOIN <table> y USING (n, v) WHERE <condition>)",
	"CREATE MATERIALIZED VIEW <A> AS SELECT n, count(*) FROM <table> GROUP BY n; CREATE UNIQUE INDEX ON <A> (n)",
	"CREATE MATERIALIZED VIEW <A> AS SELECT v FROM <table> WITH NO DATA",
	"ALTER TABLE <table> ENABLE ROW LEVEL SECURITY; CREATE POLICY <a> ON <table> TO CURRENT_USER USING (<condition>)",
	"CREATE POLICY <a> ON <table> AS RESTRICTIVE FOR INSERT WITH CHECK (<condition>); COMMENT ON POLICY <a> ON <table> IS <text>",
	"CREATE STATISTICS <A> ON n, v, (n + 1) FROM <table>; ALTER STATISTICS <A> SET STATISTICS 7",
	"CREATE RULE <a> AS ON UPDATE TO <table> DO ALSO (SELECT ';'; NOTIFY changed)",
	"COMMENT ON TABLE <table> IS <text>; COMMENT ON COLUMN <table>.v IS <text>",
	"ALTER TABLE <table> SET (fillfactor = 70), REPLICA IDENTITY FULL, ALTER v SET STORAGE EXTERNAL, ALTER n SET STATISTICS 5",
	"ALTER TABLE <table> ADD <a> text NOT NULL DEFAULT <text>",
	`CREATE FUNCTION <A>() RETURNS trigger LANGUAGE plpgsql AS $f$ BEGIN NEW.v := 'a'; RETURN NEW; END $f$;
	 CREATE TRIGGER <b> BEFORE INSERT ON <table> FOR EACH ROW WHEN (NEW.v IN ('a', '🙂')) EXECUTE FUNCTION <A>(<text>);
	 CREATE TRIGGER <c> BEFORE UPDATE OF n ON <table> FOR EACH ROW EXECUTE FUNCTION <A>();
	 ALTER TABLE <table> DISABLE TRIGGER <c>`,
	`CREATE FUNCTION <A>(atomic int) RETURNS bigint LANGUAGE sql BEGIN ATOMIC
	 SELECT CASE WHEN atomic > 0 THEN ';' END; SELECT count(*) FROM <table> WHERE <condition>; END`,
}
