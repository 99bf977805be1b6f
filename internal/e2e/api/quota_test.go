package api_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// overfill takes a Free account past its 4 MiB. The limit may cut the writer off part-way.
func overfill(t *testing.T, user *cubbytest.User, db cubbytest.Database) {
	t.Helper()
	_ = cubbytest.Connect(t, db.URL).Write(6_000_000)
	user.AwaitStatus(t, db, "over_quota")
}

func TestQuota(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := cubby.NewUser(t)
		db, bystander := user.NewDatabase(t, engine), user.NewDatabase(t, "mariadb")
		require.True(t, cubbytest.Writes(bystander.URL))

		overfill(t, user, db)
		assert.Greater(t, user.Listed(t, db).Get("sizeBytes").Int(), int64(3<<20))
		assert.NotEmpty(t, user.Listed(t, db).Get("sizeRefreshedAt").String())
		for _, each := range []cubbytest.Database{db, bystander} {
			assert.Equal(t, "over_quota", user.Listed(t, each).Get("status").String())
			assert.False(t, cubbytest.Writes(each.URL))
			assert.Positive(t, cubbytest.Records(t, each.URL))
		}
		user.Cookie.Post(byCookie+"/databases", `{"name":"more"}`).WantCode(t, 402, "OUT_OF_STORAGE")

		require.NoError(t, cubbytest.Connect(t, db.URL).Empty())
		user.AwaitStatus(t, db, "active")
		assert.True(t, cubbytest.Writes(bystander.URL))

		overfill(t, user, db)
		traded := user.Cookie.Post(byCookie+"/purchases/trade", `{"packId":"storage-1g"}`).Want(t, 200)
		assert.Equal(t, `["active","active"]`, traded.JSON("data.databases.#.status").Raw)
		assert.True(t, cubbytest.Writes(db.URL), "writes return at once")
	})
}

func TestAPostgresTenantWhoKeepsGrowingIsLocked(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db, honest := user.NewDatabase(t, "postgres"), user.NewDatabase(t, "mariadb")
	overfill(t, user, db)

	conn, err := pgx.Connect(t.Context(), db.URL)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	for _, statement := range []string{
		"SET default_transaction_read_only = off",
		"ALTER ROLE CURRENT_USER IN DATABASE " + db.DBName + " RESET default_transaction_read_only",
	} {
		_, err = conn.Exec(t.Context(), statement)
		require.NoError(t, err)
	}
	cubbytest.Eventually(t, "no-growth is applied again", func() bool { return !cubbytest.Writes(db.URL) })

	before := user.Listed(t, db).Get("sizeBytes").Int()
	// The lock may end this statement too.
	_, _ = conn.Exec(t.Context(), "INSERT INTO notes SELECT repeat('x', 1000) FROM generate_series(1, 20000)")
	cubbytest.Eventually(t, "the login is locked", func() bool { return !cubbytest.LogsIn(db.URL) })
	assert.Greater(t, user.Listed(t, db).Get("sizeBytes").Int(), before+16<<20)
	assert.True(t, user.Listed(t, db).Get("loginLocked").Bool())
	assert.True(t, cubbytest.LogsIn(honest.URL))

	user.Cookie.Post(byCookie+"/purchases/trade", `{"packId":"storage-1g"}`).Want(t, 200)
	assert.True(t, cubbytest.Writes(db.URL))
}

func TestLargeObjectsAndLockedTablesLeaveAWayOut(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	psql(t, db.URL, `CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id int REFERENCES parent);
		SELECT lo_from_bytea(0, (SELECT string_agg(sha512(n::text::bytea), '') FROM generate_series(1, 80000) n))`)
	user.AwaitStatus(t, db, "over_quota")
	page := "/dashboard/database/" + db.ID + "/storage"
	form := user.Cookie.With("Content-Type", "application/x-www-form-urlencoded")
	form.Post(page+"/empty?table=parent", "confirm=parent").Want(t, 400)
	form.Post(page+"/empty?table=parent", "confirm=parent&force=true").Want(t, 303)

	locker := connectPostgres(t, db.URL)
	_, err := locker.Exec(t.Context(), "BEGIN READ WRITE; LOCK child")
	require.NoError(t, err)
	assert.Contains(t, user.Cookie.Get(page).Body, "pg_catalog.pg_largeobject")
	require.NoError(t, locker.Close(t.Context()))
	cubbytest.Eventually(t, "the space is back", func() bool {
		form.Post(page+"/empty?schema=pg_catalog&table=pg_largeobject", "confirm=pg_largeobject").Want(t, 303)
		return user.Listed(t, db).Get("status").Str == "active"
	})
}
