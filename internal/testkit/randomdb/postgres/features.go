package postgres

import "strings"

const featuresPerFill = 4

// addFeature fills in a template. <a> to <c> are new names, and <A> to <D> new names in a schema.
func (g *generator) addFeature(template string) {
	pairs := []string{"<text>", g.text(), "<condition>", g.condition()}
	for _, letter := range []string{"a", "b", "c"} {
		pairs = append(pairs, "<"+letter+">", g.name())
	}
	for _, letter := range []string{"A", "B", "C", "D"} {
		name := g.qualifiedName()
		pairs = append(pairs, "<"+letter+">", name, "<'"+letter+"'>", literal(name))
	}
	g.add("%s", strings.NewReplacer(pairs...).Replace(template))
}

var features = []string{
	`CREATE SEQUENCE <A> AS smallint INCREMENT -7 MINVALUE -100 MAXVALUE 5 CACHE 3 CYCLE; SELECT nextval(<'A'>);
	 CREATE SEQUENCE <B>; SELECT setval(<'B'>, 9223372036854775807);
	 CREATE SEQUENCE <C>; SELECT setval(<'C'>, 40, false); COMMENT ON SEQUENCE <C> IS <text>`,

	`CREATE TABLE <A> (n int PRIMARY KEY, v varchar(9) DEFAULT 'a', twice int GENERATED ALWAYS AS (n * 2) STORED,
	                   CHECK (<condition>), CHECK (n < extract(year FROM now()))) PARTITION BY RANGE (n);
	 CREATE TABLE <B> PARTITION OF <A> FOR VALUES FROM (MINVALUE) TO (3);
	 CREATE TABLE <C> PARTITION OF <A> DEFAULT; CREATE INDEX ON <A> (v); INSERT INTO <A> SELECT generate_series(1, 5);
	 CREATE TABLE <D> (n int REFERENCES <A> ON DELETE CASCADE); INSERT INTO <D> VALUES (1), (4);
	 CREATE TRIGGER <a> BEFORE UPDATE ON <A> FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
	 ALTER TABLE <B> DISABLE TRIGGER <a>`,

	`CREATE TYPE <D> AS ENUM ('a', 'b', 'c', 'd', 'e'); CREATE TABLE <A> (e <D>) PARTITION BY HASH (e);
	 CREATE TABLE <B> PARTITION OF <A> FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	 CREATE TABLE <C> PARTITION OF <A> FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	 INSERT INTO <A> SELECT unnest(enum_range(NULL::<D>))`,

	`CREATE TABLE <A> (n int NOT NULL, v varchar(9) DEFAULT 'a', CONSTRAINT <a> CHECK (n < extract(year FROM now())));
	 CREATE TABLE <B> (own text, CONSTRAINT <a> CHECK (n < extract(year FROM now()))) INHERITS (<A>);
	 ALTER TABLE <A> ADD later date; ALTER TABLE <B> ALTER v DROP DEFAULT;
	 INSERT INTO <A> VALUES (1); INSERT INTO <B> VALUES (2, 'b', <text>, '2000-01-01')`,

	`CREATE TABLE <A> (id int PRIMARY KEY, other int, during int4range, EXCLUDE USING gist (during WITH &&));
	 CREATE TABLE <B> (id int UNIQUE DEFERRABLE, a int NOT NULL UNIQUE REFERENCES <A> DEFERRABLE INITIALLY DEFERRED);
	 ALTER TABLE <A> ADD FOREIGN KEY (other) REFERENCES <B> (a) ON UPDATE SET NULL;
	 INSERT INTO <A> VALUES (1, NULL, '[1,2)'); INSERT INTO <B> VALUES (1, 1); UPDATE <A> SET other = 1;
	 CREATE VIEW <C> AS SELECT id, other FROM <A> GROUP BY id`,

	`SELECT lo_from_bytea(0, ''), lo_from_bytea(0, '\x00ff'), lo_put(lo_create(0), 1048570, 'across two pieces');
	 SELECT lo_from_bytea(4000000000, convert_to(<text>, 'UTF8')); COMMENT ON LARGE OBJECT 4000000000 IS <text>`,

	`CREATE FUNCTION <A>(a int, b int DEFAULT -1) RETURNS int LANGUAGE sql IMMUTABLE STRICT COST 3 RETURN a + b;
	 CREATE FUNCTION <A>(VARIADIC a text[], OUT b text) LANGUAGE sql SECURITY DEFINER SET search_path = 'a b', public
	     AS $f$ SELECT '🙂;' $f$;
	 CREATE AGGREGATE <B> (int) (sfunc = <A>, stype = int, initcond = '0');
	 CREATE OPERATOR public.=+= (function = <A>, leftarg = int, rightarg = int, commutator = OPERATOR(public.=+=));
	 CREATE PROCEDURE <C>(INOUT a varchar DEFAULT <text>) LANGUAGE plpgsql AS $f$ BEGIN COMMIT; END $f$;
	 CREATE TABLE <D> (n int CHECK (<A>(n) < 9), m int GENERATED ALWAYS AS (n =+= 2) STORED); INSERT INTO <D> VALUES (1)`,

	`CREATE TYPE <A> AS (n int); CREATE FUNCTION <B>(<A>) RETURNS text LANGUAGE sql RETURN 'the same';
	 CREATE CAST (<A> AS text) WITH FUNCTION <B> AS IMPLICIT; CREATE TABLE <C> OF <A>; INSERT INTO <C> VALUES (1);
	 CREATE TABLE <D> (whole <C>, relation regclass); INSERT INTO <D> VALUES (ROW(2), <'C'>)`,

	`CREATE COLLATION <A> FROM "C"; CREATE TABLE <B> (v text COLLATE <A>); INSERT INTO <B> VALUES (<text>);
	 CREATE CONVERSION <C> FOR 'LATIN1' TO 'UTF8' FROM iso8859_1_to_utf8`,

	`CREATE TEXT SEARCH DICTIONARY <A> (template = simple, stopwords = english);
	 CREATE TEXT SEARCH CONFIGURATION <B> (copy = english); ALTER TEXT SEARCH CONFIGURATION <B> ALTER MAPPING FOR word WITH <A>;
	 CREATE TABLE <C> (v text, words tsvector GENERATED ALWAYS AS (to_tsvector(<'B'>, v)) STORED);
	 CREATE INDEX ON <C> USING gin (words); INSERT INTO <C> VALUES ('the café')`,

	`CREATE TABLE <A> (); INSERT INTO <A> DEFAULT VALUES; INSERT INTO <A> DEFAULT VALUES;
	 CREATE TABLE <B> (v text); INSERT INTO <B> VALUES ('\.'), ('--'), (''), ('-- PostgreSQL database dump complete')`,

	`CREATE FUNCTION <A>(int) RETURNS boolean LANGUAGE sql RETURN $1 > 0;
	 CREATE DOMAIN <B> AS int NOT NULL DEFAULT 1 CONSTRAINT <a> CHECK (<A>(VALUE));
	 COMMENT ON CONSTRAINT <a> ON DOMAIN <B> IS <text>; CREATE TABLE <C> (n <B>); INSERT INTO <C> DEFAULT VALUES`,

	`CREATE VIEW <A> AS WITH RECURSIVE r (n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM r WHERE n < 3)
	     SELECT n, sum(n) FILTER (WHERE n > 1) OVER (ORDER BY n ROWS 1 PRECEDING), <text> AS <a> FROM r;
	 ALTER VIEW <A> ALTER n SET DEFAULT 4; CREATE RULE <b> AS ON INSERT TO <A> DO INSTEAD NOTHING`,
}
