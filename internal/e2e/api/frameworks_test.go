package api_test

import (
	"database/sql"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/engine"
)

// The frameworks are too large to install for a test. These tests take the commands and statements
// out of their snippets instead, and run them as the frameworks would.

// fromSnippet is what the pattern's group matches in a framework's snippet.
func fromSnippet(t *testing.T, kind engine.Kind, snippetID, pattern string) string {
	t.Helper()
	code := map[string]string{}
	for _, f := range (engine.Login{Kind: kind}).Frameworks("") {
		for _, s := range append(f.Setup, f.Tests...) {
			code[s.ID] = s.Code
		}
	}
	match := regexp.MustCompile(pattern).FindStringSubmatch(code[snippetID])
	require.NotNil(t, match, "%s lacks %s", snippetID, pattern)
	return match[1]
}

// scratchSession is one connection to a database that the snippets' own command has made.
type scratchSession struct {
	t    *testing.T
	conn *sql.Conn
}

func newScratchSession(t *testing.T, kind engine.Kind) scratchSession {
	t.Helper()
	user := cubby.NewUser(t)
	create := fromSnippet(t, kind, "django-scratch", `(.+)`)
	script := `cubby() { "$BINARY" "$@"; }; ` + create + `; printf %s "$SCRATCH_DATABASE_URL"`
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script)
	cmd.Env = append(os.Environ(), "BINARY="+cubbytest.Binary(), "CUBBY_URL="+cubby.URL, "CUBBY_KEY="+user.NewKey(t, "").Value)
	url, err := cmd.CombinedOutput()
	require.NoError(t, err, string(url))
	require.NotEmpty(t, user.Usage(t).Text("data.databases.0.expiresAt"), string(url))

	pool, err := cubbytest.OpenSQL(string(url))
	require.NoError(t, err)
	t.Cleanup(func() { pool.Close() })
	conn, err := pool.Conn(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	return scratchSession{t: t, conn: conn}
}

func (s scratchSession) try(statement string) error {
	_, err := s.conn.ExecContext(s.t.Context(), statement)
	return err
}

func (s scratchSession) run(statements ...string) {
	s.t.Helper()
	for _, statement := range statements {
		require.NoError(s.t, s.try(statement), statement)
	}
}

func (s scratchSession) value(query string) string {
	s.t.Helper()
	var value string
	require.NoError(s.t, s.conn.QueryRowContext(s.t.Context(), query).Scan(&value), query)
	return value
}

func TestDjangoKeepsAScratchMariaDBAndRailsMakesItAgain(t *testing.T) {
	t.Parallel()
	s := newScratchSession(t, engine.MariaDB)
	name := s.value("SELECT DATABASE()")

	assert.ErrorContains(t, s.try("CREATE DATABASE test_"+name), "Error 1044", "so a plain manage.py test fails")
	assert.ErrorContains(t, s.try("CREATE DATABASE "+name), "Error 1007", "the one error that --keepdb accepts")

	collation := fromSnippet(t, engine.MariaDB, "rails", `collation: (\w+)`)
	assert.Equal(t, s.value("SELECT @@collation_database"), collation)
	s.run("DROP DATABASE "+name, "CREATE DATABASE "+name+" DEFAULT COLLATE "+collation, "USE "+name)
	s.run("CREATE TABLE orders (id int, code varchar(9))", "INSERT INTO orders VALUES (7, '7')")

	const mixing = "SELECT count(*) FROM orders WHERE code = CAST(id AS CHAR)"
	for _, snippetID := range []string{"django", "sqlalchemy"} {
		s.run("SET NAMES utf8mb4 COLLATE utf8mb4_general_ci")
		require.ErrorContains(t, s.try(mixing), "Illegal mix of collations")
		s.run(fromSnippet(t, engine.MariaDB, snippetID, `"(SET NAMES .+?)"`))
		assert.Equal(t, "1", s.value(mixing))
	}
}

func TestDjangoFindsAScratchPostgresAndRailsLoadsAndEmptiesIt(t *testing.T) {
	t.Parallel()
	s := newScratchSession(t, engine.Postgres)
	ruby := func(snippetID, pattern string) string { return fromSnippet(t, engine.Postgres, snippetID, pattern) }

	assert.ErrorContains(t, s.try("CREATE DATABASE test"), "42501", "so a plain manage.py test fails")
	assert.Equal(t, "1", s.value("SELECT 1 FROM pg_catalog.pg_database WHERE datname = current_database()"), "--keepdb asks this")

	s.run(`CREATE SCHEMA "My Shop"`, `CREATE TABLE "My Shop".users (id int PRIMARY KEY)`,
		`CREATE TABLE posts (user_id int CONSTRAINT "Its user" REFERENCES "My Shop".users)`)
	require.ErrorContains(t, s.try("ALTER TABLE posts DISABLE TRIGGER ALL"), "42501", "so Rails' own way with fixtures fails")

	var table, name, rule string
	keys := s.conn.QueryRowContext(t.Context(), ruby("rails-fixtures", `(?s)<<~SQL\)(.+)SQL`))
	require.NoError(t, keys.Scan(&table, &name, &rule))
	fill := strings.NewReplacer("#{table}", table, "#{name}", name, "#{rule}", rule).Replace
	s.run("BEGIN", fill(ruby("rails-fixtures", `"(.+ DROP CONSTRAINT .+)"`)))
	s.run("INSERT INTO posts VALUES (1)", `INSERT INTO "My Shop".users VALUES (1)`)
	s.run(fill(ruby("rails-fixtures", `"(.+ ADD CONSTRAINT .+)"`)), "COMMIT")
	assert.ErrorContains(t, s.try("INSERT INTO posts VALUES (2)"), "23503")

	schemas := s.value("SELECT string_agg(name, ',') FROM (" + ruby("rails-tasks", `"(SELECT .+)"`) + ") AS owned (name)")
	for schema := range strings.SplitSeq(schemas, ",") {
		s.run(strings.Replace(ruby("rails-tasks", `"(DROP SCHEMA .+)"`), "#{schema}", schema, 1))
	}
	s.run(ruby("rails-tasks", `(CREATE SCHEMA .+)"`))
	assert.Equal(t, "0", s.value("SELECT count(*) FROM pg_tables WHERE tableowner = current_user"))
	s.run("CREATE TABLE posts (id int)")
}
