package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWaysToSendAKey(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "").Value
	assert.Regexp(t, `^hepgg_db_[A-Za-z0-9]{32}$`, key)
	anyone := cubby.Anonymous()

	for _, scheme := range []string{"Bearer ", "bearer  ", "Token ", "TOKEN ", ""} {
		anyone.With("Authorization", scheme+key).Get(byKey+"/databases").Want(t, 200)
	}
	anyone.With("X-API-Key", key).Get(byKey+"/databases").Want(t, 200)

	anyone.Get(byKey+"/databases").WantCode(t, 401, "NO_KEY")
	anyone.Bearer("").Get(byKey+"/databases").WantCode(t, 401, "NO_KEY")
	user.Cookie.Get(byKey+"/databases").WantCode(t, 401, "NO_KEY")
	anyone.Bearer(key+"x").Get(byKey+"/databases").WantCode(t, 401, "BAD_KEY")
	user.Token.Get(byKey+"/databases").WantCode(t, 401, "BAD_KEY")
	anyone.Bearer(key).Get(byCookie+"/usage").Want(t, 401)
}

func TestKeyLifecycle(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, `{"label":" CI "}`)
	path := byCookie + "/keys/" + key.ID

	listed := user.Cookie.Get(byCookie+"/keys").Want(t, 200)
	assert.Equal(t, "CI", listed.Text("data.keys.0.label"))
	assert.True(t, strings.HasPrefix(key.Value, listed.Text("data.keys.0.prefix")))
	assert.NotContains(t, listed.Body, key.Value)

	user.Cookie.Patch(path, `{"label":%q}`, strings.Repeat("x", 101)).Want(t, 400)
	assert.Equal(t, "CI", user.Cookie.Patch(path, `{"disabled":true}`).Want(t, 200).Text("data.label"))
	key.Get(byKey+"/databases").WantCode(t, 401, "KEY_DISABLED")

	rotated := cubby.Anonymous().Bearer(user.Cookie.Post(path+"/rotate", "").Want(t, 200).Text("data.key"))
	user.Cookie.Patch(path, `{"disabled":false}`).Want(t, 200)
	rotated.Get(byKey+"/databases").Want(t, 200)

	stranger := cubby.NewUser(t).Cookie
	stranger.Patch(path, `{"disabled":true}`).Want(t, 404)
	stranger.Post(path+"/rotate", "").Want(t, 404)
	stranger.Delete(path).Want(t, 404)

	assert.Equal(t, key.ID, user.Cookie.Delete(path).Want(t, 200).Text("data.id"))
	rotated.Get(byKey+"/databases").WantCode(t, 401, "BAD_KEY")
}

func TestKeyLimit(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	spare := byCookie + "/keys/" + user.NewKey(t, "").ID
	user.Cookie.Patch(spare, `{"disabled":true}`).Want(t, 200)
	user.NewKey(t, "")
	user.NewKey(t, "")

	user.Cookie.Post(byCookie+"/keys", "").WantCode(t, 402, "KEY_LIMIT")
	user.Cookie.Patch(spare, `{"disabled":false}`).WantCode(t, 402, "KEY_LIMIT")
	assert.Equal(t, 2, user.Cookie.Get(byCookie+"/keys").Int("data.limit"))
}
