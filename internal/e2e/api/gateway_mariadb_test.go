package api_test

import (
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
		CREATE VIEW adding AS SELECT add_note()//`)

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
		} {
			_, err := reader.Exec(statement)
			assert.Error(t, err, statement)
		}
	}

	writer := connectMariaDB(t, s.shareRegistered(t, "write").URL)
	for _, c := range []struct{ statement, reason string }{
		{"USE information_schema", "alone"},
		{"LOAD DATA LOCAL INFILE 'gateway_mariadb_test.go' INTO TABLE notes", "LOAD DATA"},
		{"SET PASSWORD = PASSWORD('mine')", "login"},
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
