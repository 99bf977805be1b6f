package api_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestMariaDBsProgramsWorkThroughTheGateway(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	mariadb(t, s.db.URL, "CREATE VIEW seen AS SELECT body FROM notes")
	read := s.share(t, "read").URL
	write := s.share(t, "write").URL
	mariadb(t, write, "INSERT INTO notes VALUES ('a'), ('b')")

	assert.Equal(t, "3\n", mariadb(t, read, "use "+s.db.DBName+"\nSELECT count(*) FROM seen;"))
	const collation = "SELECT @@collation_connection"
	assert.Equal(t, mariadb(t, s.db.URL, collation), mariadb(t, read, collation))
	dump := client(t, "", "mariadb-dump", mariadbArgs(t, read)...)
	assert.Contains(t, dump, "('b')")
	assert.Contains(t, dump, "VIEW `seen`")

	dataOnly := client(t, "", "mariadb-dump", mariadbArgs(t, read, "--compact", "-t")...)
	mariadb(t, write, dataOnly)
	assert.Equal(t, 6, cubbytest.Records(t, s.db.URL))
}

func TestMariaDBsDriverWorksThroughTheGateway(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	mariadb(t, s.db.URL, "CREATE PROCEDURE two() SELECT 2")
	db := connectMariaDB(t, s.share(t, "write").URL)

	var word string
	row := db.QueryRow("SELECT ? AS word, ? AS n, ? AS nothing, DATE('2030-01-02') AS day", "é🙂", -41, nil)
	require.NoError(t, row.Scan(&word, new(int), new(any), new(string)))
	assert.Equal(t, "é🙂", word)
	prepared := s.owner.Logged(t, s.db.ID, 1)[0]
	assert.JSONEq(t, `["é🙂","-41",null]`, prepared.Get("parameters.values").Raw)
	assert.JSONEq(t, `{"word":"é🙂","n":-41,"nothing":null,"day":"2030-01-02"}`, s.rowsOf(t, prepared).Text("rows.0.row_data"))

	_, err := db.Exec("CALL two(); INSERT INTO notes VALUES ('a'), ('b'); SELECT missing; SELECT 4")
	require.ErrorContains(t, err, "Unknown column")
	logged := s.owner.Logged(t, s.db.ID, 5)
	skipped, failed, inserted := logged[0], logged[1], logged[2]
	assert.Contains(t, skipped.Get("error").Str, "Not run")
	assert.Contains(t, failed.Get("error").Str, "Unknown column")
	assert.EqualValues(t, 2, inserted.Get("rows_affected").Int())
	assert.Equal(t, 3, cubbytest.Records(t, s.db.URL))

	long := strings.Repeat("x", maxMariaDBPacket+100_000)
	var length int
	require.NoError(t, db.QueryRow("SELECT LENGTH(?)", long).Scan(&length))
	assert.Equal(t, len(long), length, "a value sent as long data")
	require.NoError(t, db.QueryRow("SELECT REPEAT('x', 9000000), REPEAT('y', 9000000)").Scan(new(string), &word))
	assert.Len(t, word, 9_000_000, "a row of two packets")
}

func TestAMariaDBGrantStaysWithinItsTerms(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	mariadb(t, s.db.URL, `DELIMITER //
		CREATE FUNCTION add_note() RETURNS int BEGIN INSERT INTO notes VALUES ('x'); RETURN 1; END//
		CREATE VIEW adding AS SELECT add_note()//
		CREATE SEQUENCE help//`)

	for _, grant := range []cubbytest.Grant{s.share(t, "read"), s.shareRegistered(t, "read")} {
		reader := connectMariaDB(t, grant.URL)
		for _, statement := range []string{
			"SELECT * FROM adding",
			"SELECT add_note()",
			"/*! DELETE FROM notes */",
			"EXECUTE IMMEDIATE 'DELETE FROM notes'",
			"PREPARE p FROM 'DELETE FROM notes'; EXECUTE p",
			"SET tx_read_only = 0; SELECT * FROM adding",
			"START TRANSACTION READ WRITE; SELECT * FROM adding; COMMIT",
			"SET STATEMENT max_statement_time = 2 FOR DELETE FROM notes",
			"SET STATEMENT max_statement_time = 2 FOR SELECT add_note()",
			"SET STATEMENT max_statement_time = (SELECT add_note()) FOR SELECT 1",
			"SET STATEMENT tx_read_only = 0 FOR SELECT * FROM adding",
			"SET STATEMENT max_statement_time = 2 /*M!100000 , `tx_read_only` = 0 */ FOR SELECT * FROM adding",
			"SET STATEMENT max_statement_time = 2 FOR SET STATEMENT tx_read_only = 0 FOR SELECT * FROM adding",
			"SET STATEMENT max_statement_time = 2 FOR SET tx_read_only = 0; SELECT * FROM adding",
			"SET STATEMENT max_statement_time = 2 FOR BEGIN NOT ATOMIC DELETE FROM notes; END",
			"SET STATEMENT max_statement_time = NEXT VALUE FOR help, tx_read_only = 0 FOR DELETE FROM notes",
			"SET @was = @@tx_read_only, tx_read_only = 0; SELECT * FROM adding",
			"DO add_note()",
			"ANALYZE SELECT * FROM adding",
			"ANALYZE DELETE FROM notes",
			"GET DIAGNOSTICS CONDITION add_note() @text = MESSAGE_TEXT; SELECT * FROM adding",
			"SELECT 1 AS dumpfile INTO DUMPFILE 'dumped'",
		} {
			_, err := reader.Exec(statement)
			assert.Error(t, err, statement)
			assert.Error(t, execPrepared(reader, statement), statement)
		}
		// If the server took up this mode unseen, it would end the guard's string at the backslash.
		_, _ = reader.Exec("SET STATEMENT max_statement_time = 2 FOR SET sql_mode = CONCAT('NO_BACKSLASH', '_ESCAPES')")
		_, _ = reader.Exec("SET STATEMENT sql_mode = 'NO_BACKSLASH_ESCAPES' FOR SELECT missing")
		_, _ = reader.Exec(`SELECT '\'; SET tx_read_only = 0; SELECT * FROM adding; -- '`)
	}

	writer := connectMariaDB(t, s.shareRegistered(t, "write").URL)
	for _, c := range []struct{ statement, reason string }{
		{"USE information_schema", "alone"},
		{"LOAD DATA LOCAL INFILE 'gateway_mariadb_test.go' INTO TABLE notes", "LOAD DATA"},
		{"SET PASSWORD = PASSWORD('mine')", "login"},
		{"SET STATEMENT max_statement_time = 2 FOR USE information_schema", "alone"},
		{"SET STATEMENT max_statement_time = 2 FOR SET PASSWORD = PASSWORD('mine')", "login"},
	} {
		_, err := writer.Exec(c.statement)
		assert.ErrorContains(t, err, c.reason)
	}
	assert.Equal(t, 1, cubbytest.Records(t, s.db.URL))
}

func TestRevokingStopsAMariaDBStatement(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	// A registered database keeps its login, so only the gateway can stop the statement.
	grant := s.shareRegistered(t, "read")
	db := connectMariaDB(t, grant.URL)
	sleeping := func() bool { return strings.Contains(mariadb(t, s.db.URL, "SHOW PROCESSLIST"), "SLEEP(300)") }

	ended := make(chan error, 1)
	go func() { ended <- db.QueryRow("SELECT SLEEP(300)").Scan(new(int)) }()
	cubbytest.Eventually(t, "the statement runs", sleeping)
	cubby.Admin(t).Token.Delete(grantPath(grant)).Want(t, 200)
	assert.ErrorContains(t, <-ended, "revoked")
	cubbytest.Eventually(t, "the statement stops upstream", func() bool { return !sleeping() })
}

func TestSetStatementRunsAndCountsAsOneStatement(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	mariadb(t, s.db.URL, "CREATE PROCEDURE two() SELECT 2")
	db := connectMariaDB(t, s.share(t, "write").URL)

	const text = "SET STATEMENT max_statement_time=2.5 FOR SELECT @@max_statement_time + "
	var got float64
	require.NoError(t, db.QueryRow(text+"1").Scan(&got))
	assert.InDelta(t, 3.5, got, 0)
	require.NoError(t, db.QueryRow(text+"?", 2).Scan(&got))
	assert.InDelta(t, 4.5, got, 0)
	_, err := db.Exec("SET STATEMENT max_statement_time=2 FOR CALL two(); INSERT INTO notes VALUES ('a'), ('b')")
	require.NoError(t, err)

	logged := s.owner.Logged(t, s.db.ID, 4)
	require.Len(t, logged, 4)
	assert.EqualValues(t, 2, logged[0].Get("rows_affected").Int(), "a procedure's results are not the next statement's")
	assert.Equal(t, text+"?", logged[2].Get("sql_text").Str)
	assert.Equal(t, text+"1", logged[3].Get("sql_text").Str)

	_, err = db.Exec("SELECT t.outfile, 1 AS dumpfile, load_file FROM (SELECT 1 AS `outfile`, 2 AS load_file) t")
	assert.NoError(t, err, "a keyword may be a name")
}

// execPrepared runs a statement as the protocol's own kind of prepared one.
func execPrepared(db *sql.DB, text string) error {
	statement, err := db.Prepare(text)
	if err != nil {
		return err
	}
	defer statement.Close()
	_, err = statement.Exec()
	return err
}
