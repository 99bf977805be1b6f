package mariadb_test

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
		"CREATE SEQUENCE tickets NOCACHE",
		"CREATE FUNCTION total() RETURNS INT RETURN (SELECT COUNT(*) FROM records)",
		"CREATE PROCEDURE report() SELECT total()",
		"CREATE PROCEDURE wipe() BEGIN SET SESSION TRANSACTION READ WRITE; COMMIT; DELETE FROM records; COMMIT; END",
		"CREATE PROCEDURE skip() BEGIN SET SESSION tx_read_only = 0; ROLLBACK; DO NEXTVAL(tickets); END",
		"CREATE FUNCTION wiped() RETURNS INT BEGIN SET SESSION tx_read_only = 0; DELETE FROM records; RETURN 1; END",
		"CREATE VIEW trap AS SELECT wiped()")
	access := engine.Access{Database: tenant.Database, User: tenant.User, Password: tenant.Password}
	open := func() engine.Session {
		session, err := f.Engine.Connect(t.Context(), access)
		require.NoError(t, err, "the password is as it was")
		return session
	}
	query := func(text string) (engine.Result, error) {
		session := open()
		defer session.Close()
		return session.Query(t.Context(), engine.Query{Text: text, MaxRows: 10})
	}

	for _, text := range []string{
		"DELETE FROM records",
		"DROP TABLE records",
		"SET STATEMENT tx_read_only=0 FOR DROP TABLE records",
		"SET STATEMENT tx_read_only=0 FOR TRUNCATE records",
		"SET STATEMENT tx_read_only=0 FOR DELETE FROM records",
		"SET STATEMENT tx_read_only=0 FOR SELECT NEXTVAL(tickets)",
		"SET STATEMENT tx_read_only=0 FOR CREATE TABLE more (id INT)",
		"/*!50000 SET STATEMENT tx_read_only=0 FOR */ DROP TABLE records",
		"/*!999999 CHECK */ SET STATEMENT tx_read_only=0 FOR DROP TABLE records",
		"EXECUTE IMMEDIATE 'SET STATEMENT tx_read_only=0 FOR DROP TABLE records'",
		"BEGIN NOT ATOMIC SET tx_read_only = 0; COMMIT; DELETE FROM records; END",
		"SET tx_read_only = 0; COMMIT; DELETE FROM records; SELECT 'open",
		"CHECK TABLE records; SET tx_read_only = 0; DELETE FROM records; SELECT 'open",
		"CALL wipe()", "CALL skip()", "SELECT wiped()", "SELECT * FROM trap",
		"SELECT NEXTVAL(tickets)", "SELECT SETVAL(tickets, 100)",
		"SET PASSWORD = PASSWORD('another')", "SET @a = 1, PASSWORD = PASSWORD('another')",
		"SET STATEMENT tx_read_only=0 FOR SET PASSWORD = PASSWORD('another')",
	} {
		_, err := query(text)
		require.Error(t, err, text)
		assert.NotContains(t, err.Error(), "XA", text)
		require.Equal(t, "1 1", own.text(t, "SELECT CONCAT(total(), ' ', next_not_cached_value) FROM tickets"), text)
	}
	session := open()
	defer session.Close()
	_, err := session.Browse(t.Context(), engine.Table{Name: "trap"}, engine.Window{Limit: 10})
	require.ErrorContains(t, err, "READ ONLY")

	for _, text := range []string{
		"SELECT total();", "SELECT ';'", "(SELECT 1) UNION (SELECT 2)", "WITH one AS (SELECT 1) SELECT * FROM one", "VALUES (1)",
		"SHOW TABLES", "SHOW CREATE TABLE records", "SHOW TABLE STATUS", "SHOW PROCEDURE STATUS", "DESCRIBE records",
		"EXPLAIN SELECT * FROM records", "ANALYZE SELECT * FROM records", "CHECK TABLE records;", "CHECKSUM TABLE records",
		"CALL report()", "EXECUTE IMMEDIATE 'SELECT 1'", "SET STATEMENT max_statement_time = 5 FOR SELECT 1",
		"SELECT * FROM information_schema.tables", "/*!50000 SELECT 1 */",
	} {
		result, err := query(text)
		require.NoError(t, err, text)
		assert.NotEmpty(t, result.Rows, text)
	}
}
