package postgres_test

import (
	"bufio"
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// stubborn sleeps for ever, and ignores every cancel.
const stubborn = `DO $$ BEGIN LOOP BEGIN PERFORM pg_sleep(600); EXCEPTION WHEN query_canceled THEN END; END LOOP; END $$;`

func (d database) otherSessions(t *testing.T) string {
	t.Helper()
	return d.text(t, `SELECT count(*)::text FROM pg_stat_activity
		WHERE datname = current_database() AND usename = current_user AND pid <> pg_backend_pid()`)
}

func TestNoScriptLiftsTheStatementLimit(t *testing.T) {
	f := setUp(t)
	const slowTrigger = `CREATE TABLE t (n int);
		CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NULL; END';
		CREATE CONSTRAINT TRIGGER slow AFTER INSERT ON t `
	for name, script := range map[string]string{
		"by a setting or a handler": "SET statement_timeout = 0;\n" + stubborn,
		"in a COPY":                 slowTrigger + "FOR EACH ROW EXECUTE FUNCTION slow();\nCOPY t FROM stdin;\n1\n\\.\n",
		"at the commit":             slowTrigger + "INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION slow(); INSERT INTO t VALUES (1);",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := f.database(t)
			_, err := d.load(t, script, engine.Source{StatementLimit: time.Second})
			assert.ErrorContains(t, err, "ran past the time limit of 1s")
			assert.Equal(t, "0", d.otherSessions(t))
		})
	}
}

func TestACancelledLoadEndsItsStatement(t *testing.T) {
	d := setUp(t).database(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		_, err := d.f.Engine.Load(ctx, d.access(), engine.Source{Reader: bufio.NewReader(strings.NewReader(stubborn))})
		ended <- err
	}()
	d.run(t, `DO $$ BEGIN
		WHILE NOT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep')
		LOOP PERFORM pg_sleep(0.01), pg_stat_clear_snapshot(); END LOOP; END $$`)
	cancel()
	assert.ErrorIs(t, <-ended, context.Canceled)
	assert.Equal(t, "0", d.otherSessions(t))
}

func TestNoScriptEndsItsTransaction(t *testing.T) {
	d := setUp(t).database(t, "CREATE TABLE t AS SELECT 1 AS n; CREATE PROCEDURE p() LANGUAGE plpgsql AS 'BEGIN COMMIT; END'")
	for _, ending := range []string{
		"COMMIT", "end work", "COMMIT AND CHAIN", "/* a /* nested */ comment */ COMMIT", "ABORT; DELETE FROM t",
		"ROLLBACK AND CHAIN", "PREPARE TRANSACTION 'x'", "CALL p()", "DO 'BEGIN COMMIT; END'",
		"/**/ -- hides a semicolon\r;COMMIT\n", "/**/ -- hides a statement\rCOMMIT\n",
		"SET standard_conforming_strings = off; SELECT '\\''; COMMIT; SELECT '\\''",
	} {
		_, err := d.load(t, "DELETE FROM t;\n"+ending+";\nSELECT 1 / 0;", engine.Source{})
		require.Error(t, err, ending)
		require.Equal(t, "1", d.text(t, "SELECT count(*)::text FROM t"), ending)
	}
}

func TestLongAnswersAreDroppedAndTheLogGetsNoData(t *testing.T) {
	d := setUp(t).database(t)
	const long = "repeat('secret', 500000)"
	_, err := d.load(t, "SELECT "+long+"; COPY (SELECT "+long+") TO STDOUT; SET client_min_messages = notice;\n"+
		"DO $$ BEGIN RAISE NOTICE '%', "+long+"; END $$;\n"+
		"DO $$ BEGIN RAISE '%', "+long+" USING ERRCODE = '22012'; END $$;", engine.Source{})
	assert.ErrorContains(t, err, "Line 3: secretsecret")
	assert.Equal(t, "the server refused line 3 of the dump, with code 22012", fault.ForLog(err))
}

const counted = `
	CREATE TABLE plain (id serial); CREATE TABLE own (id int GENERATED ALWAYS AS IDENTITY); CREATE SEQUENCE "Odd's";
	CREATE TABLE log (id serial); CREATE TABLE parent (id int PRIMARY KEY); INSERT INTO parent VALUES (1);
	CREATE TABLE child (id int REFERENCES parent ON DELETE CASCADE); INSERT INTO child VALUES (1);
	CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO log DEFAULT VALUES; RETURN NULL; END';
	CREATE TRIGGER note AFTER DELETE ON child FOR EACH ROW EXECUTE FUNCTION note();
	CREATE VIEW ticket AS SELECT nextval('"Odd''s"'); CREATE DOMAIN number AS int DEFAULT nextval('log_id_seq');
	CREATE TABLE numbered (n number)`

func TestAFailedImportLeavesTheSequences(t *testing.T) {
	d := setUp(t).database(t, counted)
	for _, script := range []string{
		"SELECT pg_catalog.setval('public.plain_id_seq', 9, true);",
		`SELECT nextval('"Odd''s"');`,
		"SELECT setval(pg_get_serial_sequence('own', 'id'), 9);",
		"SELECT setval(seqrelid, 9) FROM pg_sequence;",
		"SELECT nextval('plain' || '_id_seq');",
		"INSERT INTO PLAIN DEFAULT VALUES; INSERT INTO own DEFAULT VALUES; INSERT INTO numbered DEFAULT VALUES;",
		"DELETE FROM parent;",
		"TABLE ticket;",
		"DO $$ BEGIN EXECUTE 'INSERT INTO pla' || 'in DEFAULT VALUES'; END $$;",
		"CREATE TABLE t (n int); INSERT INTO t VALUES (1); ALTER TABLE t ADD m int, ALTER n SET DEFAULT nextval('log_id_seq');" +
			"COPY t (m) FROM stdin;\n1\n\\.\n",
		"SAVEPOINT s; TABLE ticket; ROLLBACK TO s; TABLE ticket;",
	} {
		_, err := d.load(t, script+"SELECT 1 / 0;", engine.Source{})
		require.ErrorContains(t, err, "division by zero", script)
		require.Equal(t, "0", d.text(t, "SELECT count(last_value)::text FROM pg_sequences"), script)
	}
}

func TestAnImportHoldsOnlyTheSequencesThatItCanReach(t *testing.T) {
	d := setUp(t).database(t, counted)
	var held string
	_, err := d.load(t, `
		CREATE TABLE fresh (id serial, v text); CREATE INDEX ON fresh (lower(v));
		INSERT INTO fresh (v) VALUES ('own'); SELECT setval('fresh_id_seq', 4); DELETE FROM parent;`,
		engine.Source{Committing: func(engine.Commit) error {
			held = d.text(t, `SELECT string_agg(DISTINCT relname, ' ') FROM pg_locks JOIN pg_class ON oid = relation
				WHERE relkind = 'S' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
			return nil
		}})
	require.NoError(t, err)
	assert.Equal(t, "log_id_seq", held)
	assert.Equal(t, "2", d.text(t, "SELECT nextval('log_id_seq')::text"))
}
