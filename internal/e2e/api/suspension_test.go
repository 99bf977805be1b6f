package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestSuspension(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := cubby.NewUser(t)
		db := user.NewDatabase(t, engine)
		key := user.NewKey(t, "")
		open := cubbytest.Connect(t, db.URL)
		require.NoError(t, open.Write(1))

		user.Set(t, `{"suspended":true}`)
		_, err := open.Count()
		require.Error(t, err, "the open connection")
		assert.False(t, cubbytest.LogsIn(db.URL))
		key.Get(byKey+"/databases").WantCode(t, 401, "KEY_DISABLED")
		user.Cookie.Get(byCookie+"/usage").Want(t, 401)
		cubby.Anonymous().Post(access+"/auth/login", login, user.Name, user.Password).Want(t, 403)
		cubby.Anonymous().Basic(user.Name, user.Password).Get(access+"/users").Want(t, 403)

		user.Set(t, `{"suspended":false}`)
		assert.Equal(t, db, key.Get(byKey+"/databases/"+db.ID).Want(t, 200).Database())
		assert.True(t, cubbytest.Writes(db.URL))

		overfill(t, cubby.LogIn(t, user.Name, user.Password), db)
		user.Set(t, `{"suspended":true}`).Set(t, `{"suspended":false}`)
		assert.Equal(t, "over_quota", key.Get(byKey+"/databases").Text("data.databases.0.status"))
		assert.False(t, cubbytest.Writes(db.URL))
		assert.Positive(t, cubbytest.Records(t, db.URL))
	})
}
