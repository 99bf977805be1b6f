package operator_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestExternalServersWithUnescapedPasswords(t *testing.T) {
	t.Parallel()
	login := testserver.AdminUser + ":" + testserver.AdminPassword + "@"
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{
		"LOG_LEVEL": "debug", "DB_HOST": "localhost",
		"POSTGRES_URL": "postgresql://" + login + postgres.Addr() + "/postgres",
		"MARIADB_URL":  "mysql://" + login + mariadb.Addr(),
	}))
	user := cubby.NewUser(t)
	for _, engine := range []string{"mariadb", "postgres"} {
		db := user.NewDatabase(t, engine)
		assert.Contains(t, db.URL, "@localhost:")
		require.True(t, cubbytest.Writes(db.URL))
		rotated := user.Cookie.Post(byCookie+"/databases/"+db.ID+"/rotate", "").Want(t, 200).Database()
		assert.Equal(t, 1, cubbytest.Records(t, rotated.URL))
		user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200)
		assert.False(t, cubbytest.LogsIn(rotated.URL))
	}
	user.Cookie.Post(byCookie+"/databases", `{"name":"a","engine":"mongo"}`).WantCode(t, 400, "ENGINE_DISABLED")
	assert.NotContains(t, cubby.Output(), testserver.AdminPassword)
}

func TestStartNamesAMissingRight(t *testing.T) {
	t.Parallel()
	require.NoError(t, postgres.Exec(
		`CREATE ROLE weak LOGIN CREATEDB PASSWORD 'weak-password'`,
		`GRANT CONNECT ON DATABASE postgres TO weak`,
	))
	weakAdmin := "postgres://weak:weak-password@" + postgres.Addr() + "/postgres"
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{"POSTGRES_URL": weakAdmin}))
	assert.Contains(t, cubby.Output(), "CREATEROLE")
	cubby.Admin(t).Cookie.Post(byCookie+"/databases", `{"name":"a","engine":"postgres"}`).WantCode(t, 503, "ENGINE_UNAVAILABLE")
	cubby.Admin(t).NewDatabase(t, "mariadb")
	assert.NotContains(t, cubby.Output(), "weak-password")
}

func TestForeignObjectsAreNeitherAdoptedNorDropped(t *testing.T) {
	t.Parallel()
	user := cubbytest.Start(t, onlyMariaDB(t, nil)).Admin(t)
	foreign := firstMariaDBName(t, user)
	require.NoError(t, mariadb.Exec("CREATE DATABASE "+foreign, "CREATE TABLE "+foreign+".theirs (n int)"))

	user.Cookie.Post(byCookie+"/databases", `{"name":"a"}`).Want(t, 503)
	assert.Regexp(t, `_2$`, user.Cookie.Post(byCookie+"/databases", `{"name":"a"}`).Want(t, 201).Database().DBName)
	require.NoError(t, mariadb.Exec("INSERT INTO "+foreign+".theirs VALUES (1)"))
}

func TestEngineTrouble(t *testing.T) {
	t.Parallel()
	server := ownServer(t, testserver.MariaDB)
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{"MARIADB_URL": server.AdminURL}))
	user := cubby.Admin(t)
	awaitTrials(t, user.Token)
	super, err := testserver.OpenMariaDB(server.SuperURL)
	require.NoError(t, err)
	defer super.Close()

	t.Run("a failed user step leaves nothing", func(t *testing.T) {
		// The admin can still make the database, but not grant on it.
		const right = "GRANT OPTION ON `um\\_%`.*"
		const admin = testserver.AdminUser + "@'%'"
		require.NoError(t, server.Exec("REVOKE "+right+" FROM "+admin))
		retrying := user.Cookie.With("Idempotency-Key", "k")
		retrying.Post(byCookie+"/databases", `{"name":"a"}`).WantCode(t, 503, "ENGINE_UNAVAILABLE")
		assert.Zero(t, user.Usage(t).Int("data.slots.used"))
		cubbytest.Eventually(t, "nothing is left", func() bool { return leftovers(t, super, firstMariaDBName(t, user)) == 0 })

		require.NoError(t, server.Exec("GRANT "+right+" TO "+admin))
		retrying.Post(byCookie+"/databases", `{"name":"a"}`).Want(t, 201)
	})

	t.Run("a rotate survives kill -9", func(t *testing.T) {
		db := user.NewDatabase(t, "mariadb")
		// With the grant tables locked, the rotate commits its intent and then waits.
		blocker, err := super.Conn(t.Context())
		require.NoError(t, err)
		defer blocker.Close()
		_, err = blocker.ExecContext(t.Context(), "LOCK TABLES mysql.global_priv WRITE")
		require.NoError(t, err)
		answered := make(chan cubbytest.Response)
		go func() { answered <- user.Cookie.Post(byCookie+"/databases/"+db.ID+"/rotate", "") }()
		cubbytest.Eventually(t, "the intent is committed", func() bool {
			return strings.Contains(user.Token.Get(access+"/audit").Body, "database.rotated")
		})
		const findWaiting = `SELECT id FROM information_schema.processlist WHERE user = ? AND state LIKE 'Waiting%'`
		var waiting int
		cubbytest.Eventually(t, "the rotate reaches the engine", func() bool {
			return super.QueryRow(findWaiting, testserver.AdminUser).Scan(&waiting) == nil
		})
		cubby.Kill()
		assert.NotEqual(t, 200, (<-answered).Status)
		_, _ = super.Exec(fmt.Sprint("KILL ", waiting)) // The server may have noticed already.
		_, err = blocker.ExecContext(t.Context(), "UNLOCK TABLES")
		require.NoError(t, err)

		require.NoError(t, cubby.Start())
		revealed := user.Cookie.Get(byCookie+"/databases/"+db.ID).Want(t, 200).Database()
		assert.True(t, cubbytest.LogsIn(revealed.URL))
		assert.False(t, cubbytest.LogsIn(db.URL))
	})

	t.Run("an outage costs only its own engine", func(t *testing.T) {
		kept, doomed := user.NewDatabase(t, "mariadb"), user.NewDatabase(t, "mariadb")
		before := user.Usage(t).Int("data.slots.used")
		server.Stop()

		user.Cookie.Post(byCookie+"/databases", `{"name":"b"}`).WantCode(t, 503, "ENGINE_UNAVAILABLE")
		user.Cookie.Post(byCookie+"/databases/"+kept.ID+"/rotate", "").WantCode(t, 503, "ENGINE_UNAVAILABLE")
		user.Cookie.Delete(byCookie+"/databases/"+doomed.ID).Want(t, 200)
		assert.Equal(t, before-1, user.Usage(t).Int("data.slots.used"))
		assert.True(t, cubbytest.Writes(user.NewDatabase(t, "postgres").URL))

		require.NoError(t, server.Start())
		cubbytest.Eventually(t, "the delete completes", func() bool { return leftovers(t, super, doomed.DBName) == 0 })
		assert.Equal(t, kept, user.Cookie.Get(byCookie+"/databases/"+kept.ID).Database(), "a refused rotate changes nothing")
		assert.True(t, cubbytest.LogsIn(kept.URL))
	})
}

// firstMariaDBName is the name that the user's first MariaDB database gets. It holds the last ten
// characters of the account's ULID.
func firstMariaDBName(t *testing.T, user *cubbytest.User) string {
	t.Helper()
	account, ok := id.Parse(user.UID)
	require.True(t, ok, user.UID)
	ulid := account.String()
	return "um_" + strings.ToLower(ulid[len(ulid)-10:]) + "_1"
}

// leftovers counts the MariaDB database and user of that name.
func leftovers(t *testing.T, super *sql.DB, database string) int {
	t.Helper()
	var n int
	require.NoError(t, super.QueryRowContext(t.Context(), `
		SELECT (SELECT count(*) FROM information_schema.schemata WHERE schema_name = ?)
			+ (SELECT count(*) FROM mysql.user WHERE user = ?)`, database, "d"+database).Scan(&n))
	return n
}
