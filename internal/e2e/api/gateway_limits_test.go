package api_test

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// codeOf gives PostgreSQL's SQLSTATE, or MariaDB's error number.
func codeOf(err error) string {
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refused.Code
	}
	if refused, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return strconv.Itoa(int(refused.Number))
	}
	return fmt.Sprint(err)
}

func TestOnlyAWrongPasswordGetsTheCodeOfOne(t *testing.T) {
	t.Parallel()
	for engine, want := range map[string]struct{ password, database, revoked, unreachable string }{
		"postgres": {password: "28P01", database: "42501", revoked: "28000", unreachable: "57P03"},
		"mariadb":  {password: "1045", database: "1044", revoked: "4151", unreachable: "1053"},
	} {
		s := newSharing(t, engine)
		grant := s.share(t, "read")
		assert.Equal(t, want.password, codeOf(refusal(strings.Replace(grant.URL, addressOf(t, grant.URL).Password, "x", 1))))
		assert.Equal(t, want.database, codeOf(refusal(strings.Replace(grant.URL, "/"+s.db.DBName, "/other", 1))))
		s.owner.Token.Delete(grantPath(grant)).Want(t, 200)
		assert.Equal(t, want.revoked, codeOf(refusal(grant.URL)))

		registered := s.shareRegistered(t, "read")
		s.owner.Cookie.Post(byCookie+"/databases/"+s.db.ID+"/rotate", "").Want(t, 200)
		assert.Equal(t, want.unreachable, codeOf(refusal(registered.URL)), "the gateway's own password is not the client's")
	}
}

func TestAFullPostgresGrantSaysSo(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	url := s.share(t, "read").URL
	var guest string
	require.NoError(t, connectPostgres(t, url).QueryRow(t.Context(), "SELECT current_user").Scan(&guest))
	assert.Equal(t, "22023", codeOf(refusal(url+"?timezone=Nowhere")), "a bad setting keeps the server's code")

	// One connection costs less than twenty.
	psql(t, cubby.SuperURL(t, "postgres", "postgres"), "ALTER ROLE "+guest+" CONNECTION LIMIT 1")
	assert.Equal(t, "53300", codeOf(refusal(url)))
}

func TestAStatementThatIsTooLongIsToldTheLimit(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 17<<20)
	for engine, want := range map[string]struct{ code, placeholder string }{
		"postgres": {code: "54000", placeholder: "$1"},
		"mariadb":  {code: "1153", placeholder: "?"},
	} {
		s := newSharing(t, engine)
		db, err := cubbytest.OpenSQL(s.share(t, "read").URL)
		require.NoError(t, err)
		t.Cleanup(func() { db.Close() })

		_, err = db.Exec("SELECT length('" + long + "')")
		assert.Equal(t, want.code, codeOf(err))
		assert.ErrorContains(t, err, "16 MiB")
		require.NoError(t, db.QueryRow("SELECT 1").Scan(new(int)))
		assert.Contains(t, s.owner.Logged(t, s.db.ID, 2)[1].Get("error").Str, "16 MiB")

		_, err = db.Exec("SELECT length("+want.placeholder+")", long)
		assert.ErrorContains(t, err, "16 MiB")
	}
}

// TestWhatAWriteGrantCanAndCannotDo holds the table of that name in docs/sharing.md true.
func TestWhatAWriteGrantCanAndCannotDo(t *testing.T) {
	t.Parallel()
	changesOfSchema := []string{
		"CREATE TABLE t (a int)", "CREATE TABLE IF NOT EXISTS notes (a int)", "ALTER TABLE notes ADD a int", "DROP TABLE notes",
		"CREATE INDEX i ON notes (body)", "CREATE VIEW v AS SELECT 1", "CREATE TEMPORARY TABLE t (a int)",
		"GRANT SELECT ON notes TO PUBLIC",
	}
	for engine, want := range map[string]struct {
		setUp       []string
		can, cannot []string
	}{
		"postgres": {
			setUp: []string{"CREATE SEQUENCE s OWNED BY notes.body", "CREATE MATERIALIZED VIEW m AS SELECT 1",
				"CREATE PROCEDURE p() LANGUAGE sql AS 'DELETE FROM notes'",
				"CREATE PROCEDURE ddl() LANGUAGE sql AS 'CREATE TEMPORARY TABLE t ()'"},
			can: []string{"TRUNCATE notes", "SELECT nextval('s'), setval('s', 5)", "CALL p()", "NOTIFY a", "PREPARE a AS SELECT 1",
				"SELECT * FROM notes FOR UPDATE", "BEGIN; LOCK notes; COMMIT", "SELECT pg_advisory_lock(1)",
				"ANALYZE notes", "VACUUM notes"},
			cannot: []string{"TRUNCATE notes RESTART IDENTITY", "SELECT 1 INTO TEMP t", "REFRESH MATERIALIZED VIEW m",
				"CREATE FUNCTION pg_temp.testfunc() RETURNS int LANGUAGE sql AS 'SELECT 1'", "DO 'BEGIN END'", "CALL ddl()",
				"REINDEX TABLE notes", "SET session_replication_role = replica", "SELECT lo_create(0)",
				"PREPARE TRANSACTION 'a'", "COMMENT ON TABLE notes IS 'a'"},
		},
		"mariadb": {
			setUp: []string{"CREATE SEQUENCE s", "CREATE PROCEDURE p() TRUNCATE notes"},
			can: []string{"SELECT NEXTVAL(s), SETVAL(s, 5)", "CALL p()", "SELECT * FROM notes FOR UPDATE", "LOCK TABLES notes WRITE",
				"UNLOCK TABLES", "SELECT GET_LOCK(DATABASE(), 0)", "SET foreign_key_checks = 0", "REPLACE INTO notes VALUES ('a')"},
			cannot: []string{"TRUNCATE notes", "ANALYZE TABLE notes", "OPTIMIZE TABLE notes", "CHECK TABLE notes", "XA START 'a'",
				"PREPARE a FROM 'SELECT 1'", "BEGIN NOT ATOMIC DO 1; END", "LOAD DATA LOCAL INFILE 'a' INTO TABLE notes",
				"FLUSH TABLES notes", "HANDLER notes OPEN"},
		},
	} {
		s := newSharing(t, engine)
		run := func(url string, statements []string, outcome assert.ErrorAssertionFunc) {
			db, err := cubbytest.OpenSQL(url)
			require.NoError(t, err)
			defer db.Close()
			for _, statement := range statements {
				_, err := db.Exec(statement)
				outcome(t, err, "%s: %s", engine, statement)
			}
		}
		isDenied := func(t assert.TestingT, err error, about ...any) bool {
			return assert.Contains(t, []string{"42501", "1142"}, codeOf(err), about...)
		}
		run(s.db.URL, want.setUp, assert.NoError)
		url := s.share(t, "write").URL
		run(url, append(want.can, "INSERT INTO notes VALUES ('a')", "UPDATE notes SET body = 'b'", "DELETE FROM notes"), assert.NoError)
		run(url, append(want.cannot, changesOfSchema...), isDenied)
	}
}

func TestPostgresHidesKeysAndRowsFromAGrantByItsOwnRules(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	const ask = `
		SELECT (SELECT count(*) FROM notes),
			(SELECT count(*) FROM information_schema.table_constraints WHERE constraint_name = 'notes_pkey'),
			(SELECT count(*) FROM information_schema.constraint_column_usage WHERE constraint_name = 'notes_pkey'),
			(SELECT count(*) FROM pg_constraint WHERE conname = 'notes_pkey')`

	assert.Equal(t, "1|1|1|1\n", psql(t, s.db.URL, "ALTER TABLE notes ADD PRIMARY KEY (body), ENABLE ROW LEVEL SECURITY;"+ask))
	assert.Equal(t, "0|0|0|1\n", psql(t, s.share(t, "read").URL, ask))
	assert.Equal(t, "0|1|0|1\n", psql(t, s.share(t, "write").URL, ask))
}
