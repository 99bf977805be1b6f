package api_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestPostgresProgramsWorkThroughTheGateway(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	s.owner.Set(t, `{"tier":"premium"}`)
	write := s.share(t, "write").URL

	client(t, "", "pgbench", "-iq", s.db.URL)
	modes := []string{"simple", "extended", "prepared"}
	for _, mode := range modes {
		assert.Contains(t, client(t, "", "pgbench", "-n", "-c2", "-t10", "-M", mode, write), "20/20")
	}
	// Each run asks two questions first, and then makes twenty transactions of seven statements.
	statements := len(modes) * (2 + 20*7)
	assert.Len(t, s.owner.Logged(t, s.db.ID, statements), statements)

	const script = "COPY notes FROM STDIN;\na\nb\n\\.\n" +
		"SELECT count(*) FROM notes;\n" +
		"SELECT split_part(current_setting('search_path'), ',', 1)"
	assert.Equal(t, "3\nx\n", psql(t, write+"?options=-c%20search_path%3Dx,public", script))

	read := s.share(t, "read").URL
	assert.Contains(t, psql(t, read, `\d+ notes`), "body|text")
	assert.Contains(t, client(t, "", "pg_dump", "-T", "pgbench_accounts", read), "\na\nb\n\\.")
	assert.ErrorContains(t, refusal(strings.Replace(read, s.db.DBName, "postgres", 1)), "alone")
}

func TestPostgresPipelinesWorkThroughTheGateway(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := newSharing(t, "postgres")
	conn := connectPostgres(t, s.share(t, "write").URL)

	var batch pgx.Batch
	batch.Queue("SELECT $1::int AS n, $2::text AS word, NULL AS nothing, true AS yes", 41, "é")
	batch.Queue("SELECT 1 / (n - 1) FROM generate_series(1, 1) n")
	batch.Queue("SELECT 3")
	require.ErrorContains(t, conn.SendBatch(ctx, &batch).Close(), "division by zero")
	logged := s.owner.Logged(t, s.db.ID, 3)
	skipped, failed, ran := logged[0], logged[1], logged[2]
	assert.Contains(t, skipped.Get("error").Str, "Not run")
	assert.Equal(t, "division by zero", failed.Get("error").Str)
	assert.JSONEq(t, `{"values":["41","é"],"format_codes":[1,0],"type_oids":[23,25]}`, ran.Get("parameters").Raw)
	assert.JSONEq(t, `{"n":41,"word":"é","nothing":null,"yes":true}`, s.rowsOf(t, ran).Text("rows.0.row_data"))

	// A second Parse of one name fails, so the first is what runs, and what must be logged.
	_, err := conn.PgConn().Prepare(ctx, "twice", "SELECT 'first'", nil)
	require.NoError(t, err)
	_, err = conn.PgConn().Prepare(ctx, "twice", "SELECT 'second'", nil)
	require.Error(t, err)
	require.NoError(t, conn.PgConn().ExecPrepared(ctx, "twice", nil, nil, nil).Read().Err)
	assert.Equal(t, "SELECT 'first'", s.owner.Logged(t, s.db.ID, 5)[0].Get("sql_text").Str)

	_, err = conn.Exec(ctx, "DROP TABLE notes", pgx.QueryExecModeExec)
	assert.ErrorContains(t, err, "data alone")
	copied, err := conn.CopyFrom(ctx, pgx.Identifier{"notes"}, []string{"body"}, pgx.CopyFromRows([][]any{{"a"}, {"b"}}))
	require.NoError(t, err)
	assert.EqualValues(t, 2, copied)
}

func TestAPostgresStatementIsStoppedByItsClientOrByRevoking(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	direct := connectPostgres(t, s.db.URL)
	own := connectPostgres(t, s.share(t, "write").URL+"?sslmode=require")
	err := stopPostgresStatement(t, direct, own, func() { require.NoError(t, own.PgConn().CancelRequest(t.Context())) })
	assert.ErrorContains(t, err, "canceling statement")

	// A registered database keeps its login, so only the gateway can stop the statement.
	grant := s.shareRegistered(t, "read")
	revoke := func() { cubby.Admin(t).Token.Delete(grantPath(grant)).Want(t, 200) }
	assert.ErrorContains(t, stopPostgresStatement(t, direct, connectPostgres(t, grant.URL), revoke), "revoked")
}

// stopPostgresStatement starts a long statement, calls stop, and waits until the server has stopped
// working on it. It gives the error that the client got. direct is the owner's connection.
func stopPostgresStatement(t *testing.T, direct, conn *pgx.Conn, stop func()) error {
	t.Helper()
	// The statement holds a lock, by which the owner can see that it runs.
	const (
		sleep    = "SELECT pg_advisory_xact_lock(4242), pg_sleep(300)"
		isLocked = "SELECT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = 4242 AND granted AND pid = $1)"
	)
	pid := conn.PgConn().PID()
	sleeping := func() bool {
		var locked bool
		require.NoError(t, direct.QueryRow(t.Context(), isLocked, pid).Scan(&locked))
		return locked
	}

	ended := make(chan error, 1)
	go func() {
		_, err := conn.Exec(t.Context(), sleep)
		ended <- err
	}()
	cubbytest.Eventually(t, "the statement runs", sleeping)
	stop()
	cubbytest.Eventually(t, "the statement stops upstream", func() bool { return !sleeping() })
	return <-ended
}

func TestAPostgresReadGrantChangesNothing(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	psql(t, s.db.URL, `
		CREATE SEQUENCE s;
		CREATE FUNCTION add_note() RETURNS int SECURITY DEFINER LANGUAGE sql
			AS $$ INSERT INTO public.notes VALUES ('x') RETURNING 1 $$;
		CREATE VIEW adding AS SELECT add_note()`)
	const state = `
		SELECT (SELECT count(*) FROM notes), (SELECT count(*) FROM pg_class),
			(SELECT count(*) FROM pg_largeobject_metadata), is_called FROM s`
	before := psql(t, s.db.URL, state)

	for _, grant := range []cubbytest.Grant{s.share(t, "read"), s.shareRegistered(t, "read")} {
		conn := connectPostgres(t, grant.URL)
		for _, statement := range []string{
			"/* select */ DELETE FROM notes",
			"SELECT 1; DELETE FROM notes",
			"WITH u AS (UPDATE notes SET body = '' RETURNING 1) SELECT 1",
			"PREPARE p AS INSERT INTO notes VALUES ('x'); EXECUTE p",
			"SELECT add_note()",
			"TABLE adding",
			"SELECT nextval('s')",
			"SELECT lo_create(0)",
			"BEGIN READ WRITE; SELECT add_note(); COMMIT",
			"SET default_transaction_read_only = off",
			"BEGIN; RESET transaction_read_only; SELECT add_note(); COMMIT",
			"SELECT set_config('default_transaction_read_only', 'off', false)",
			"EXPLAIN ANALYZE CREATE TABLE t AS SELECT 1",
			"SELECT 1 INTO t",
			"DO $$ BEGIN PERFORM add_note(); END $$",
			"ALTER ROLE CURRENT_USER PASSWORD 'mine'",
			"COPY notes FROM STDIN",
			"EXPLAIN ANALYZE CREATE TABLE t AS SELECT 1 AS create",
			"EXPLAIN ANALYZE SELECT 1. INTO t",
			"EXPLAIN ANALYZE SELECT 1 AS as INTO t",
			"EXPLAIN ANALYZE SELECT 1 AS into INTO t",
			"EXPLAIN ANALYZE SELECT x.as INTO t FROM (SELECT 1 AS as) x",
			"WITH x AS (SELECT 1 AS delete) DELETE FROM notes",
			"PREPARE u AS UPDATE pg_settings SET setting = 'off' WHERE name = 'default_transaction_read_only'",
			"SELECT 1 AS update FROM notes FOR UPDATE",
		} {
			_, err := conn.Exec(t.Context(), statement)
			assert.Error(t, err, statement)
		}
		_, err := conn.Exec(t.Context(),
			"SELECT t.into, (update), 1 AS create, delete FROM (SELECT 1 AS into, 2 AS update, 3 AS delete) t")
		assert.NoError(t, err, "a keyword may be a name")
		assert.ErrorContains(t, refusal(grant.URL+"?options=-c%20default_transaction_read_only%3Doff"), "read-only")
	}
	assert.Equal(t, before, psql(t, s.db.URL, state))

	writer := connectPostgres(t, s.share(t, "write").URL)
	_, err := writer.Exec(t.Context(), "SELECT rolpassword FROM pg_authid")
	assert.ErrorContains(t, err, "permission denied")
}

func TestThePostgresLogTellsTheTruth(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := newSharing(t, "postgres")
	psql(t, s.db.URL, "CREATE TABLE once (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)")
	conn := connectPostgres(t, s.share(t, "write").URL).PgConn()

	// The insert succeeds and its commit fails, so the log shows a COMMIT that the client never sent.
	require.Error(t, conn.ExecParams(ctx, "INSERT INTO once VALUES (1), (1)", nil, nil, nil, nil).Read().Err)
	require.Error(t, conn.ExecParams(ctx, "DROP TABLE once", nil, nil, nil, nil).Read().Err)
	logged := s.owner.Logged(t, s.db.ID, 3)
	assert.Len(t, logged, 3)
	assert.Regexp(t, "COMMIT.*duplicate key", logged[1].Get("[sql_text,error]").Raw)

	// If SQL could give a driver's name a new meaning, the log would show the old one.
	_, err := conn.Prepare(ctx, "a", "SELECT 1", nil)
	require.NoError(t, err)
	assert.ErrorContains(t, conn.Exec(ctx, "DEALLOCATE a; PREPARE a AS DELETE FROM notes").Close(), "Choose another")
}

func TestAGranteeHasTheOwnersSettingsButNoneThatLoosenTheGrant(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	read := s.share(t, "read").URL
	owner := connectPostgres(t, s.db.URL)
	asOwner := func(statements string) {
		_, err := owner.Exec(t.Context(), statements)
		require.NoError(t, err)
	}
	inDatabase := "ALTER ROLE CURRENT_USER IN DATABASE " + s.db.DBName

	asOwner(`CREATE SCHEMA AUTHORIZATION CURRENT_USER; CREATE TABLE mine AS SELECT 'own schema'`)
	assert.Equal(t, "own schema\n", psql(t, read, "TABLE mine"))

	asOwner(`CREATE SCHEMA "Sh'op"; CREATE TABLE "Sh'op".goods AS SELECT 'goods';
		ALTER ROLE CURRENT_USER SET search_path = "Sh'op", "$user";
		ALTER ROLE CURRENT_USER SET timezone = 'Europe/Oslo';
		ALTER ROLE CURRENT_USER SET datestyle = German;
		ALTER ROLE CURRENT_USER SET default_text_search_config = 'public.gone';
		ALTER ROLE CURRENT_USER SET default_transaction_read_only = off;
		ALTER ROLE CURRENT_USER SET transaction_read_only = off;
		ALTER ROLE CURRENT_USER SET standard_conforming_strings = off;
		ALTER ROLE CURRENT_USER SET role = ` + addressOf(t, s.db.URL).User + `;` +
		inDatabase + ` SET timezone = 'Asia/Tokyo'`)
	const ask = `SET timezone = 'UTC'; RESET ALL; TABLE goods; TABLE mine; SHOW timezone; SHOW datestyle;
		SHOW transaction_read_only; SHOW standard_conforming_strings; SHOW role`
	assert.Contains(t, psql(t, read, ask), "goods\nown schema\nAsia/Tokyo\nGerman, DMY\non\non\nnone\n")
	assert.Contains(t, psql(t, read+"?options=-c%20timezone%3DAfrica/Lagos", "SHOW timezone"), "Africa/Lagos")

	asOwner("ALTER ROLE CURRENT_USER RESET timezone; ALTER ROLE CURRENT_USER RESET datestyle;" + inDatabase + " RESET ALL")
	assert.NotRegexp(t, "Tokyo|Oslo|German", psql(t, read, "SHOW timezone; SHOW datestyle"))
}

func TestAPostgresLoginCanBeBoundToItsTLSSession(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	read := s.share(t, "read").URL
	for _, options := range []string{"channel_binding=require", "channel_binding=disable&sslmode=require", "sslmode=disable"} {
		assert.Equal(t, "1\n", psql(t, read+"?"+options, "SELECT 1"), options)
	}
}
