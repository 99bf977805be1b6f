package api_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// mariadbArgs are a connection string as MariaDB's programs take it.
func mariadbArgs(t *testing.T, url string, more ...string) []string {
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	host, port := address.HostPort(0)
	options := filepath.Join(t.TempDir(), "my.cnf")
	require.NoError(t, os.WriteFile(options, fmt.Appendf(nil, "[client]\nhost=%s\nport=%d\nuser=%s\npassword=%s\n", host, port, address.User, address.Password), 0o600))
	return slices.Concat([]string{"--defaults-file=" + options}, more, []string{address.Database})
}

func mariadb(t *testing.T, url, script string) string {
	t.Helper()
	return client(t, script, "mariadb", mariadbArgs(t, url, "-N", "--default-character-set=utf8mb4")...)
}

func connectMariaDB(t *testing.T, url string) *sql.DB {
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	db, err := sql.Open("mysql", fmt.Sprintf("%s:%s@tcp(%s)/%s?multiStatements=true&allowAllFiles=true&maxAllowedPacket=300000", address.User, address.Password, address.Hosts, address.Database))
	require.NoError(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return db
}

func TestMariaDBClientsThroughTheGateway(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	mariadb(t, s.db.URL, "CREATE VIEW seen AS SELECT body FROM notes; CREATE PROCEDURE two() SELECT 2")
	read, write := s.share(t, "read").URL, s.share(t, "write").URL
	db := connectMariaDB(t, write)

	var word string
	require.NoError(t, db.QueryRow("SELECT ? AS word, ? AS n, ? AS nothing, DATE('2030-01-02') AS day", "é🙂", -41, nil).Scan(&word, new(int), new(any), new(string)))
	assert.Equal(t, "é🙂", word)
	prepared := s.owner.Logged(t, s.db.ID, 1)[0]
	assert.JSONEq(t, `["é🙂","-41",null]`, prepared.Get("parameters.values").Raw)
	assert.JSONEq(t, `{"word":"é🙂","n":-41,"nothing":null,"day":"2030-01-02"}`, s.owner.Token.Get(access+"/queries/"+prepared.Get("uid").Str+"/rows").Text("rows.0.row_data"))

	_, err := db.Exec("CALL two(); INSERT INTO notes VALUES ('a'), ('b'); SELECT missing; SELECT 4")
	require.ErrorContains(t, err, "Unknown column")
	logged := s.owner.Logged(t, s.db.ID, 5)
	assert.Contains(t, logged[0].Get("error").Str, "Not run")
	assert.Contains(t, logged[1].Get("error").Str, "Unknown column")
	assert.EqualValues(t, 2, logged[2].Get("rows_affected").Int())

	var length int
	require.NoError(t, db.QueryRow("SELECT LENGTH(?)", strings.Repeat("x", 400_000)).Scan(&length))
	assert.Equal(t, 400_000, length, "a value sent as long data")
	require.NoError(t, db.QueryRow("SELECT REPEAT('x', 9000000), REPEAT('y', 9000000)").Scan(new(string), &word))
	assert.Len(t, word, 9_000_000, "a row of two packets")

	assert.Equal(t, "3\n", mariadb(t, read, "use "+s.db.DBName+"\nSELECT count(*) FROM seen;"))
	dump := client(t, "", "mariadb-dump", mariadbArgs(t, read)...)
	assert.Contains(t, dump, "('b')")
	assert.Contains(t, dump, "VIEW `seen`")
	mariadb(t, write, client(t, "", "mariadb-dump", mariadbArgs(t, read, "--compact", "-t")...))
	assert.Equal(t, 6, cubbytest.Records(t, s.db.URL))
}

func TestAMariaDBGrantStaysWithinItsTerms(t *testing.T) {
	t.Parallel()
	s, admin := newSharing(t, "mariadb"), cubby.Admin(t)
	mariadb(t, s.db.URL, "DELIMITER //\nCREATE FUNCTION add_note() RETURNS int BEGIN INSERT INTO notes VALUES ('x'); RETURN 1; END// CREATE VIEW adding AS SELECT add_note()//")
	registered := admin.Register(t, "mariadb", s.db.URL)
	for _, grant := range []cubbytest.Grant{s.share(t, "read"), admin.Share(t, registered, s.guest, "read")} {
		db := connectMariaDB(t, grant.URL)
		for _, statement := range []string{
			"SELECT * FROM adding", "SELECT add_note()", "/*! DELETE FROM notes */", "EXECUTE IMMEDIATE 'DELETE FROM notes'", "PREPARE p FROM 'DELETE FROM notes'; EXECUTE p",
			"SET tx_read_only = 0; SELECT * FROM adding", "START TRANSACTION READ WRITE; SELECT * FROM adding; COMMIT",
		} {
			_, err := db.Exec(statement)
			assert.Error(t, err, statement)
		}
	}
	db := connectMariaDB(t, admin.Share(t, registered, s.guest, "write").URL)
	for statement, reason := range map[string]string{
		"USE information_schema": "alone", "LOAD DATA LOCAL INFILE 'gateway_mariadb_test.go' INTO TABLE notes": "LOAD DATA", "SET PASSWORD = PASSWORD('mine')": "login",
	} {
		_, err := db.Exec(statement)
		assert.ErrorContains(t, err, reason)
	}
	assert.Equal(t, 1, cubbytest.Records(t, s.db.URL))

	revoked := admin.Share(t, registered, s.guest, "read")
	ended := make(chan error)
	go func() { ended <- connectMariaDB(t, revoked.URL).QueryRow("SELECT SLEEP(300)").Scan(new(int)) }()
	sleeping := func() bool { return strings.Contains(mariadb(t, s.db.URL, "SHOW PROCESSLIST"), "SLEEP(300)") }
	cubbytest.Eventually(t, "the statement runs", sleeping)
	admin.Token.Delete(access+"/grants/"+revoked.UID).Want(t, 200)
	assert.ErrorContains(t, <-ended, "revoked")
	cubbytest.Eventually(t, "the statement stops upstream", func() bool { return !sleeping() })
}
