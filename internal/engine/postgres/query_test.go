package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestAReadOnlyQueryReadsAndChangesNothing(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	own := f.as(t, tenant)
	own.run(t,
		"CREATE SEQUENCE tickets",
		"SELECT lo_from_bytea(4242, 'kept')",
		"CREATE FUNCTION total() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM records'",
		"CREATE PROCEDURE wipe() LANGUAGE plpgsql AS 'BEGIN COMMIT; DELETE FROM records; COMMIT; END'",
		`CREATE FUNCTION wiped() RETURNS int LANGUAGE plpgsql SECURITY DEFINER
		 AS 'BEGIN RESET transaction_read_only; DELETE FROM records; RETURN 1; END'`)
	access := engine.Access{Database: tenant.Database, User: tenant.User, Password: tenant.Password}
	query := func(text string) error {
		session, err := f.Engine.Connect(t.Context(), access)
		require.NoError(t, err, "the password is as it was")
		defer session.Close()
		_, err = session.Query(t.Context(), engine.Query{Text: text, MaxRows: 10})
		return err
	}

	for _, text := range []string{
		`COMMIT; DELETE FROM records; SELECT 1 AS U&"a"`,
		"DO $$ BEGIN COMMIT; DELETE FROM records; END $$",
		"CALL wipe()",
		"SELECT wiped()",
		"SELECT nextval('tickets')",
		"SELECT set_config('transaction_read_only', NULL, true), nextval('tickets')",
		`SELECT pg_catalog."set_config"('transaction_' || 'read_only', NULL, true), nextval('tickets')`,
		"DO $$ BEGIN RESET transaction_read_only; PERFORM nextval('tickets'); END $$",
		"DO $$ BEGIN EXECUTE 'RESET transaction_' || 'read_only'; PERFORM nextval('tickets'); END $$",
		"SELECT lo_unlink(4242)",
		"EXPLAIN ANALYZE CREATE TABLE more AS SELECT 1",
		"ALTER ROLE CURRENT_USER PASSWORD 'another'",
	} {
		require.Error(t, query(text), text)
		const state = "SELECT concat_ws(' ', total(), is_called, encode(lo_get(4242), 'escape'), to_regclass('more')) FROM tickets"
		require.Equal(t, "1 f kept", own.text(t, state), text)
	}

	for _, text := range []string{
		"WITH one AS (SELECT total(), lo_get(4242), txid_current()) TABLE one;",
		"SELECT set_config('app.user', 'ada', true), 'set_config(', current_setting('transaction_read_only')",
		"SHOW transaction_read_only",
		"EXPLAIN ANALYZE SELECT * FROM records",
		"DO $$ BEGIN ASSERT total() = 1, 'one record'; END $$",
		"-- Nothing.",
	} {
		assert.NoError(t, query(text), text)
	}
}
