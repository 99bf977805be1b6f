package api_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestKeyExpiryAndLastUse(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for _, expiry := range []string{"2030-01-01T00:00:00", "tomorrow", "9999-01-01"} {
		user.Cookie.Post(byCookie+"/keys", `{"expiresAt":%q}`, expiry).Want(t, 400)
	}
	key := user.NewKey(t, `{"expiresAt":"2099-01-01T02:00:00+02:00","scopes":["databases:read"]}`)
	lastUse := func() string { return user.Cookie.Get(byCookie + "/keys").Text("data.keys.0.lastUsedAt") }
	assert.Empty(t, lastUse())
	key.Get(byKey+"/databases").Want(t, 200)
	assert.NotEmpty(t, lastUse())

	rotated := user.Cookie.Post(byCookie+"/keys/"+key.ID+"/rotate", "").Want(t, 200)
	assert.Equal(t, `["2099-01-01T00:00:00.000Z",["databases:read"]]`, rotated.JSON("data.[expiresAt,scopes]").Raw)

	_, err := cubby.Store(t).Exec(t.Context(), "UPDATE api_keys SET expires_at = now() WHERE account_id = $1", user.UID)
	require.NoError(t, err)
	cubby.Anonymous().Bearer(rotated.Text("data.key")).Get(byKey+"/databases").WantCode(t, 401, "KEY_EXPIRED")
}

func projectNamed(t *testing.T, owner *cubbytest.User, name string) string {
	t.Helper()
	return owner.Cookie.Post(byCookie+"/projects", `{"name":%q}`, name).Want(t, 201).Text("data.id")
}

func TestProjects(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	shop, blog := projectNamed(t, user, "shop"), projectNamed(t, user, "blog")
	user.Cookie.Post(byCookie+"/projects", `{"name":"SHOP"}`).Want(t, 409)
	user.Cookie.Post(byCookie+"/projects", `{"name":" "}`).Want(t, 400)
	user.Cookie.Patch(byCookie+"/projects/"+unknownID, `{"name":"mine"}`).Want(t, 404)
	user.Cookie.Post(byCookie+"/databases", `{"name":"a","projectId":%q}`, unknownID).Want(t, 404)

	key := user.NewKey(t, `{"projectId":"`+shop+`"}`)
	assert.Equal(t, shop, key.Post(byKey+"/databases", `{"name":"orders"}`).Want(t, 201).Text("data.projectId"))
	key.Post(byKey+"/databases", `{"name":"posts","projectId":%q}`, blog).Want(t, 403)
	assert.Equal(t, 1, user.Cookie.Get(byCookie+"/keys?projectId="+shop).Int("data.keys.#"))
	assert.Zero(t, user.Cookie.Get(byCookie+"/keys?projectId="+blog).Int("data.keys.#"))

	user.Cookie.Delete(byCookie+"/projects/"+shop).Want(t, 409)
	user.Cookie.Delete(byCookie+"/projects/"+blog).Want(t, 200)
	user.Cookie.Patch(byCookie+"/projects/"+shop, `{"name":"store"}`).Want(t, 200)
	assert.Equal(t, `["store"]`, user.Cookie.Get(byCookie+"/projects").JSON("data.projects.#.name").Raw)
}

func TestKeysOnTheAccessAPI(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	admin := cubby.Admin(t).Token
	user.Token.Post(access+"/keys", `{}`).Want(t, 400)
	made := user.Token.Post(access+"/keys", `{"name":"CI"}`).Want(t, 201)
	assert.Equal(t, `["access"]`, made.JSON("scopes").Raw)

	key := cubby.Anonymous().Bearer(made.Text("key"))
	path := access + "/keys/" + made.Text("id")
	assert.False(t, key.Get(path).Want(t, 200).JSON("key").Exists())
	assert.Equal(t, 1, admin.Get(access+"/keys?user_id="+user.UID).Int("keys.#"))
	key.Get(access+"/keys/"+unknownID).Want(t, 404)
	admin.Delete(access+"/keys/"+unknownID).Want(t, 404)

	admin.Delete(path).Want(t, 204)
	key.Get(access+"/auth/me").Want(t, 401)
	assert.Zero(t, user.Token.Get(access+"/keys").Int("keys.#"))
	assert.NotEmpty(t, user.Token.Get(access+"/keys?include_all=true").Text("keys.0.revoked_at"))
}

func TestAManagingKeyNeverExceedsItself(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	project, other := projectNamed(t, user, "a"), projectNamed(t, user, "b")
	const managing = `{"scopes":["keys:manage","databases:read"],"projectId":%q,"expiresAt":%q}`
	manager := user.NewKey(t, fmt.Sprintf(managing, project, cubbytest.In(time.Hour)))

	manager.Post(access+"/keys", `{"name":"x"}`).WantCode(t, 403, "MISSING_SCOPE")
	manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"],"project_id":%q}`, other).Want(t, 403)
	manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"],"expires_at":%q}`, cubbytest.In(2*time.Hour)).Want(t, 403)

	child := manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"]}`).Want(t, 201)
	parent := manager.Get(access+"/keys/"+manager.ID).Want(t, 200)
	assert.Equal(t, parent.JSON("[project_id,expires_at]").Raw, child.JSON("[project_id,expires_at]").Raw)
	manager.Delete(access+"/keys/"+child.Text("id")).Want(t, 204)
}

func TestAnAdminsKeyCannotEntrenchItself(t *testing.T) {
	t.Parallel()
	admin := cubby.NewUser(t).Set(t, `{"roles":["admin"]}`)
	key := admin.NewKey(t, `{"scopes":["access"]}`)
	path := access + "/users/" + cubby.NewUser(t).UID

	key.Put(path, `{"tier":"premium"}`).Want(t, 200)
	key.Put(path, `{"roles":["admin"]}`).Want(t, 403)
	key.Put(path+"/password", `{"current_password":%q,"new_password":"long enough pw"}`, admin.Password).Want(t, 403)
}
