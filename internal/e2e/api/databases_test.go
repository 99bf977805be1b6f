package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestLifecycle(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := cubby.NewUser(t)
		key := user.NewKey(t, "")
		assert.JSONEq(t, `{"ok":true,"data":{"databases":[]}}`, key.Get(byKey+"/databases").Want(t, 200).Body)

		created := key.Post(byKey+"/databases", `{"name":"my-app","engine":%q}`, engine).Want(t, 201)
		db := created.Database()
		account, _ := id.Parse(user.UID)
		prefixes := map[string]string{"mariadb": "um_", "postgres": "up_", "mongo": "ug_"}
		name := prefixes[engine] + strings.ToLower(account.String()[16:])
		assert.Equal(t, name+"_1", db.DBName)
		assert.Equal(t, "d"+name+"_1", db.DBUser)
		assert.Regexp(t, `^[A-Za-z0-9]{32}$`, db.Password)
		assert.Regexp(t, `^[0-9A-Z]{26}$`, db.ID)
		assert.Equal(t, "no-store", created.Header.Get("Cache-Control"))
		assert.Equal(t, engine == "mongo", strings.HasSuffix(db.URL, "?authSource=admin"))
		open := cubbytest.Connect(t, db.URL)
		require.NoError(t, open.Write(1))

		listed := key.Get(byKey+"/databases").Want(t, 200)
		assert.Equal(t, "active", listed.Text("data.databases.0.status"))
		assert.Equal(t, engine, listed.Text("data.databases.0.engine"))
		assert.Regexp(t, `^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$`, listed.Text("data.databases.0.createdAt"))
		assert.NotContains(t, listed.Body, db.Password)

		parsed, _ := id.Parse(db.ID)
		assert.Equal(t, db, key.Get(byKey+"/databases/"+parsed.UUID()).Want(t, 200).Database())
		assert.Equal(t, db, user.Cookie.Get(byCookie+"/databases/"+db.ID).Want(t, 200).Database())

		rotated := key.Post(byKey+"/databases/"+db.ID+"/rotate", "").Want(t, 200).Database()
		_, err := open.Count()
		require.Error(t, err, "the old password's connection")
		assert.False(t, cubbytest.LogsIn(db.URL))
		assert.Equal(t, 1, cubbytest.Records(t, rotated.URL))

		assert.Contains(t, []int{404, 405}, key.Delete(byKey+"/databases/"+db.ID).Status)
		assert.Equal(t, db.ID, user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200).Text("data.id"))
		assert.False(t, cubbytest.LogsIn(rotated.URL))
		key.Get(byKey+"/databases/"+db.ID).WantCode(t, 404, "NOT_FOUND")

		again := key.Post(byKey+"/databases", `{"name":"my-app","engine":%q}`, engine).Want(t, 201).Database()
		assert.Equal(t, name+"_2", again.DBName, "numbers are not reused")
		for _, secret := range []string{db.Password, rotated.Password, key.Value, user.Password} {
			assert.NotContains(t, cubby.Output(), secret)
		}
	})
}

func TestAnotherAccountGetsNothing(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		owner, other := cubby.NewUser(t), cubby.NewUser(t)
		db, theirs := owner.NewDatabase(t, engine), other.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(db.URL))

		key := other.NewKey(t, "")
		key.Get(byKey+"/databases/"+db.ID).WantCode(t, 404, "NOT_FOUND")
		key.Post(byKey+"/databases/"+db.ID+"/rotate", "").WantCode(t, 404, "NOT_FOUND")
		key.Get(byKey+"/databases/not-an-id").WantCode(t, 404, "NOT_FOUND")
		other.Cookie.Delete(byCookie+"/databases/"+db.ID).WantCode(t, 404, "NOT_FOUND")
		cubby.Admin(t).Cookie.Get(byCookie+"/databases/"+db.ID).WantCode(t, 404, "NOT_FOUND")
		assert.NotContains(t, key.Get(byKey+"/databases").Want(t, 200).Body, db.ID)

		require.Error(t, tryToRead(strings.Replace(theirs.URL, "/"+theirs.DBName, "/"+db.DBName, 1)))
		assert.Equal(t, 1, cubbytest.Records(t, db.URL))
	})
}

// tryToRead fails at the login on some engines, and at the query on others.
func tryToRead(url string) error {
	conn, err := cubbytest.Dial(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = conn.Count()
	return err
}

func TestEngineNames(t *testing.T) {
	t.Parallel()
	key := cubby.NewUser(t).NewKey(t, "")
	assert.Equal(t, "mariadb", key.Post(byKey+"/databases", `{"name":"a"}`).Want(t, 201).Text("data.engine"))
	assert.Equal(t, "mariadb", key.Post(byKey+"/databases", `{"name":"b","engine":"MySQL"}`).Want(t, 201).Text("data.engine"))
	key.Post(byKey+"/databases", `{"name":"c","engine":"oracle"}`).WantCode(t, 400, "ENGINE_DISABLED")
	key.Post(byKey+"/databases", `{"name":"A","engine":"postgres"}`).WantCode(t, 409, "")
	assert.Equal(t, "postgres", key.Post(byKey+"/databases", `{"name":"c","engine":"PostgreSQL"}`).Want(t, 201).Text("data.engine"))
	assert.Equal(t, `["a","b","c"]`, key.Get(byKey+"/databases").JSON("data.databases.#.name").Raw)
}

func TestSlotsAreSharedByKeysAndCookies(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")
	first := user.NewDatabase(t, "mariadb")
	user.NewDatabase(t, "mariadb")
	key.Post(byKey+"/databases", `{"name":"third"}`).Want(t, 201)

	key.Post(byKey+"/databases", `{"name":"x"}`).WantCode(t, 402, "OUT_OF_SLOTS")
	user.Cookie.Post(byCookie+"/databases", `{"name":"x"}`).WantCode(t, 402, "OUT_OF_SLOTS")
	assert.JSONEq(t, `{"used":3,"limit":3}`, user.Usage(t).JSON("data.slots").Raw)

	user.Cookie.Delete(byCookie+"/databases/"+first.ID).Want(t, 200)
	key.Post(byKey+"/databases", `{"name":"x"}`).Want(t, 201)
}

func TestIdempotencyKey(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")
	retrying := key.With("Idempotency-Key", "deploy-7")

	db := retrying.Post(byKey+"/databases", `{"name":"once"}`).Want(t, 201).Database()
	assert.Equal(t, db, retrying.Post(byKey+"/databases", `{"name":"once"}`).Want(t, 201).Database())
	retrying.Post(byKey+"/databases", `{"name":"other"}`).WantCode(t, 409, "IDEMPOTENCY_MISMATCH")
	key.With("Idempotency-Key", strings.Repeat("k", 256)).Post(byKey+"/databases", `{"name":"other"}`).Want(t, 400)

}

func TestBarredAccount(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")
	user.Set(t, `{"database_app":false}`)
	key.Get(byKey+"/databases").WantCode(t, 403, "")
	key.Post(byKey+"/databases", `{"name":"a"}`).WantCode(t, 403, "")
	user.Cookie.Get(byCookie+"/usage").WantCode(t, 403, "")
	user.Token.Get(access+"/auth/me").Want(t, 200)
}
