package api_test

import (
	"archive/zip"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func gzipped(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

// zipped packs text as macOS does, behind a file of its own metadata.
func zipped(text string) string {
	var packed strings.Builder
	w := zip.NewWriter(&packed)
	_, _ = w.Create("__MACOSX/._dump")
	member, _ := w.Create("dump")
	_, _ = io.WriteString(member, text)
	_ = w.Close()
	return packed.String()
}

func fromPowerShell(text string) string {
	encoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	encoded, _ := encoder.String(strings.ReplaceAll(text, "\n", "\r\n"))
	return encoded
}

func inLatin1(dump string) string {
	return strings.NewReplacer("NAMES utf8mb4", "NAMES latin1", "é", "\xe9").Replace(dump)
}

func testdata(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(text)
}

func TestImportingPostgresDumps(t *testing.T) {
	t.Parallel()
	user := prime(t)
	source := user.NewDatabase(t, "postgres")
	db := user.NewDatabase(t, "postgres")
	shop := shops["postgres"]
	shop.build(t, source)
	plain := client(t, "", "pg_dump", "--create", source.URL)
	for name, dump := range map[string]string{
		"custom":             client(t, "", "pg_dump", "-Fc", source.URL),
		"inserts, zipped":    zipped(client(t, "", "pg_dump", "--inserts", "--clean", source.URL)),
		"marked and gzipped": gzipped("\uFEFF" + plain),
		"UTF-16":             fromPowerShell(plain),
	} {
		require.Empty(t, user.Import(t, db, "", dump), name)
		assert.Equal(t, shop.describe(t, source), shop.describe(t, db), name)
		psql(t, db.URL, "DROP SCHEMA other CASCADE; DROP TABLE items CASCADE; DROP FUNCTION shout, total CASCADE")
	}
	schemaOnly, _, _ := strings.Cut(plain, "COPY public")
	assert.Contains(t, user.Import(t, db, "", schemaOnly), "cut short")
	require.Empty(t, user.Import(t, db, "", "SET client_encoding = 'LATIN1';\nCREATE TABLE t AS SELECT 'caf\xe9' AS name;"))
	assert.Equal(t, "café\n", psql(t, db.URL, "TABLE t"))
}

func TestImportingMySQLDumps(t *testing.T) {
	t.Parallel()
	for name, wrap := range map[string]func(string) string{
		"mysql8.sql":     fromPowerShell,
		"phpmyadmin.sql": zipped,
		"adminer.sql":    inLatin1,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			user := prime(t)
			db := user.NewDatabase(t, "mariadb")
			require.Empty(t, user.Import(t, db, "", wrap(testdata(t, name))))
			menu := mariadb(t, db.URL, "INSERT INTO drinks (name) VALUES ('tea'); SELECT name FROM menu ORDER BY id")
			assert.Equal(t, "café;\nTEA\n", menu)
		})
	}
}

func TestMariaDBDumpsKeepTheirMeaning(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	require.Empty(t, user.Import(t, db, "", testdata(t, "pitfalls.sql")))
	const look = `SELECT @@collation_database, backslash(), (SELECT items FROM counted),
		(SELECT COUNT(*) FROM history FOR SYSTEM_TIME ALL), (SELECT name FROM shops);
		CALL own();`
	const want = "utf8mb4_bin\t\\\\\t1\t2\t😀\n1\n"
	assert.Equal(t, want, mariadb(t, db.URL, look))
	assert.Equal(t, want, mariadb(t, user.Copy(t, "cloneOf", db.ID).URL, look))

	mariadb(t, db.URL, `
		CREATE TABLE odd (
			f float, y year, b bit(9), p point, t timestamp(3) NULL, e text, n text, d double, twice double AS (f * 2));
		INSERT INTO odd (f, y, b, p, t, e, d)
			VALUES (51.507351, 0, 257, POINT(1, 2), '2030-01-02 03:04:05.678', '', 0.1e0 + 0.2e0)`)
	const exact = look + "SELECT CAST(f AS DOUBLE), y, b + 0, ST_AsText(p), t, e, n, d, twice FROM odd"
	original := mariadb(t, db.URL, exact)
	restored := user.Copy(t, "fromBackup", user.BackUp(t, db))
	assert.Equal(t, original, mariadb(t, restored.URL, exact))
}

func TestImportingMongoExports(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mongo")
	const (
		first  = `{"_id":{"$oid":"0102030405060708090a0b0c"},"at":{"$date":"2030-01-02T00:00:00Z"}}`
		second = `{"_id":2,"name":"café"}`
		want   = `[` + second + `,{"_id":"0102030405060708090a0b0c","at":{"$date":"2030-01-02T00:00:00Z"}}]`
	)
	for collection, dump := range map[string]string{
		"lines": fromPowerShell(first + "\n" + second + "\n"),
		"array": gzipped("[" + first + ",\n" + second + "]"),
	} {
		require.Empty(t, user.Import(t, db, "?collection="+collection, dump))
		documents := user.Cookie.Get(byCookie + "/databases/" + db.ID + "/collections/" + collection + "/documents")
		assert.JSONEq(t, want, documents.JSON("data.documents").Raw)
	}
	assert.Contains(t, user.Import(t, db, "", second), "collection")
}

// failingDump is a dump that must be refused, with an error that matches reason.
type failingDump struct {
	reason, dump string
}

// failingDumps are imported into db. They try to change its notes or other's, or to make the file marker.
func failingDumps(t *testing.T, db, other cubbytest.Database, marker string) map[string][]failingDump {
	const begun = "DELETE FROM notes;\n"
	localFile := os.Args[0]
	twoDatabases := "CREATE TABLE t ();\n\\c " + db.DBName + "\nCREATE TABLE u ();\n\\c " + other.DBName + "\n"
	return map[string][]failingDump{
		"postgres": {
			{reason: "Line 5.*extra data", dump: begun + "COMMIT;\nCOPY notes FROM stdin;\na\nb\tc\n\\.\n"},
			{reason: "Line 2.*psql", dump: begun + `\! touch ` + marker},
			{reason: "Line 2.*(permission|must be)", dump: begun + "COPY notes TO PROGRAM 'touch " + marker + "';"},
			{reason: "Line 2.*(permission|must be)", dump: begun + "COPY notes FROM '" + localFile + "';"},
			{reason: "database", dump: begun + twoDatabases + begun},
			{reason: "MariaDB dump", dump: testdata(t, "mysql8.sql")},
			{reason: "larger than the limit", dump: gzipped(strings.Repeat(" ", 9<<20))},
		},
		"mariadb": {
			{reason: "Line 4.*syntax", dump: begun + "DROP TABLE notes;\n\nSELEC 1;"},
			{reason: "Line 2.*client", dump: begun + `\! touch ` + marker},
			{reason: "Line 2", dump: begun + "LOAD DATA LOCAL INFILE '" + localFile + "' INTO TABLE notes;"},
			{reason: "Line 2.*denied", dump: "USE shop;\nDELETE FROM " + other.DBName + ".notes;"},
			{reason: "PostgreSQL dump", dump: "--\n-- PostgreSQL database dump\n--\n"},
			{reason: "Line 2.*cut short", dump: "-- MySQL dump 10.13\nINSERT INTO notes VALUES (1),(2)"},
		},
		"mongo": {
			{reason: "Line 2", dump: `{"_id":1}` + "\n" + `{"_id":2,}`},
			{reason: "(?i)duplicate", dump: `{"_id":1}` + "\n" + `{"_id":1}`},
			{reason: "cut short", dump: gzipped(`{"_id":1}`)[:15]},
		},
	}
}

func TestAFailedImportChangesNothing(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := cubby.NewUser(t).Set(t, `{"rate_limit_exempt":true}`)
		db := user.NewDatabase(t, engine)
		other := user.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(db.URL))
		require.True(t, cubbytest.Writes(other.URL))
		marker := filepath.Join(t.TempDir(), "ran")
		query := ""
		if engine == "mongo" {
			query = "?collection=notes"
		}

		for _, failing := range failingDumps(t, db, other, marker)[engine] {
			assert.Regexp(t, failing.reason, user.Import(t, db, query, failing.dump))
			assert.Equal(t, 1, cubbytest.Records(t, db.URL), failing.reason)
		}
		assert.Equal(t, 1, cubbytest.Records(t, other.URL))
		assert.NoFileExists(t, marker)
	})
}
