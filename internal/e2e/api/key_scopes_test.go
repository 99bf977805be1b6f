package api_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func in(d time.Duration) string { return time.Now().Add(d).UTC().Format(time.RFC3339Nano) }

func TestKeyExpiryAndLastUse(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for _, expiry := range []string{in(-time.Hour), "2030-01-01T00:00:00", "tomorrow", "9999-01-01"} {
		user.Cookie.Post(byCookie+"/keys", `{"expiresAt":%q}`, expiry).Want(t, 400)
	}
	key := user.NewKey(t, `{"expiresAt":"2099-01-01T02:00:00+02:00","scopes":["databases:read"]}`)
	lastUse := func() string { return user.Cookie.Get(byCookie + "/keys").Text("data.keys.0.lastUsedAt") }
	assert.Empty(t, lastUse())
	key.Get(byKey+"/databases").Want(t, 200)
	first := lastUse()
	key.Get(byKey+"/databases").Want(t, 200)
	assert.NotEmpty(t, first)
	assert.Equal(t, first, lastUse(), "a busy key is not written on every request")

	rotated := user.Cookie.Post(byCookie+"/keys/"+key.ID+"/rotate", "").Want(t, 200)
	assert.Equal(t, `["2099-01-01T00:00:00.000Z",["databases:read"]]`, rotated.JSON("data.[expiresAt,scopes]").Raw)

	brief := user.NewKey(t, `{"expiresAt":"`+in(5*time.Second)+`"}`)
	cubbytest.Eventually(t, "the key expires", func() bool { return brief.Get(byKey+"/databases").Text("code") == "KEY_EXPIRED" })
	user.NewKey(t, "")
}

func TestProjects(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	project := func(u *cubbytest.User, name string) string {
		return u.Cookie.Post(byCookie+"/projects", `{"name":%q}`, name).Want(t, 201).Text("data.id")
	}
	shop, blog, foreign := project(user, "shop"), project(user, "blog"), project(cubby.NewUser(t), "shop")
	user.Cookie.Post(byCookie+"/projects", `{"name":"SHOP"}`).Want(t, 409)
	user.Cookie.Post(byCookie+"/projects", `{"name":" "}`).Want(t, 400)
	user.Cookie.Patch(byCookie+"/projects/"+foreign, `{"name":"mine"}`).Want(t, 404)
	user.Cookie.Post(byCookie+"/keys", `{"projectId":%q}`, foreign).Want(t, 404)
	user.Cookie.Post(byCookie+"/databases", `{"name":"a","projectId":%q}`, foreign).Want(t, 404)

	outside, key := user.NewDatabase(t, "mariadb"), user.NewKey(t, `{"projectId":"`+shop+`"}`)
	inside := key.Post(byKey+"/databases", `{"name":"orders"}`).Want(t, 201)
	assert.Equal(t, shop, inside.Text("data.projectId"))
	assert.Equal(t, `["orders"]`, key.Get(byKey+"/databases").JSON("data.databases.#.name").Raw)
	key.Get(byKey+"/databases/"+outside.ID).WantCode(t, 404, "NOT_FOUND")
	key.Post(byKey+"/databases/"+outside.ID+"/rotate", "").WantCode(t, 404, "NOT_FOUND")
	key.Post(byKey+"/databases", `{"name":"posts","projectId":%q}`, blog).Want(t, 403)
	assert.Equal(t, 1, user.Cookie.Get(byCookie+"/keys?projectId="+shop).Int("data.keys.#"))
	assert.Zero(t, user.Cookie.Get(byCookie+"/keys?projectId="+blog).Int("data.keys.#"))

	user.Cookie.Delete(byCookie+"/projects/"+shop).Want(t, 409)
	user.Cookie.Delete(byCookie+"/databases/"+inside.Text("data.id")).Want(t, 200)
	user.Cookie.Delete(byCookie+"/projects/"+shop).Want(t, 409)
	user.Token.Delete(access+"/keys/"+key.ID).Want(t, 204)
	user.Cookie.Delete(byCookie+"/projects/"+shop).Want(t, 200)
	user.Cookie.Patch(byCookie+"/projects/"+blog, `{"name":"journal"}`).Want(t, 200)
	assert.Equal(t, `["journal"]`, user.Cookie.Get(byCookie+"/projects").JSON("data.projects.#.name").Raw)
}

func TestRevokeIsPermanent(t *testing.T) {
	t.Parallel()
	user, admin := cubby.NewUser(t), cubby.Admin(t).Token
	user.Token.Post(access+"/keys", `{}`).Want(t, 400)
	made := user.Token.Post(access+"/keys", `{"name":"CI"}`).Want(t, 201)
	key, path := cubby.Anonymous().Bearer(made.Text("key")), access+"/keys/"+made.Text("id")
	assert.Equal(t, `["access"]`, made.JSON("scopes").Raw)
	assert.False(t, key.Get(path).Want(t, 200).JSON("key").Exists())

	stranger := cubby.NewUser(t).Token
	stranger.Get(path).Want(t, 404)
	stranger.Delete(path).Want(t, 404)
	assert.Zero(t, stranger.Get(access+"/keys?user_id="+user.UID).Int("keys.#"))
	assert.Equal(t, 1, admin.Get(access+"/keys?user_id="+user.UID).Int("keys.#"))

	admin.Delete(path).Want(t, 204)
	key.Get(access+"/auth/me").Want(t, 401)
	user.Cookie.Patch(byCookie+"/keys/"+made.Text("id"), `{"disabled":false}`).Want(t, 404)
	user.Cookie.Post(byCookie+"/keys/"+made.Text("id")+"/rotate", "").Want(t, 404)
	assert.Zero(t, user.Token.Get(access+"/keys").Int("keys.#"))
	assert.NotEmpty(t, user.Token.Get(access+"/keys?include_all=true").Text("keys.0.revoked_at"))
}

func TestAManagingKeyNeverExceedsItself(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t).Set(t, `{"tier":"premium"}`)
	project := user.Cookie.Post(byCookie+"/projects", `{"name":"a"}`).Text("data.id")
	other := user.Cookie.Post(byCookie+"/projects", `{"name":"b"}`).Text("data.id")
	manager := user.NewKey(t, fmt.Sprintf(`{"scopes":["keys:manage","databases:read"],"projectId":%q,"expiresAt":%q}`, project, in(time.Hour)))

	manager.Post(access+"/keys", `{"name":"x"}`).WantCode(t, 403, "MISSING_SCOPE")
	manager.Post(access+"/keys", `{"name":"x","scopes":["databases:write"]}`).WantCode(t, 403, "MISSING_SCOPE")
	manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"],"project_id":%q}`, other).Want(t, 403)
	manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"],"expires_at":%q}`, in(2*time.Hour)).Want(t, 403)
	child := manager.Post(access+"/keys", `{"name":"x","scopes":["databases:read"]}`).Want(t, 201)
	parent := manager.Get(access+"/keys/"+manager.ID).Want(t, 200)
	assert.Equal(t, parent.JSON("[project_id,expires_at]").Raw, child.JSON("[project_id,expires_at]").Raw)

	manager.Delete(access+"/keys/"+user.NewKey(t, `{"projectId":"`+project+`"}`).ID).Want(t, 403)
	manager.Delete(access+"/keys/"+user.NewKey(t, `{"scopes":["databases:read"]}`).ID).Want(t, 404)
	manager.Delete(access+"/keys/"+child.Text("id")).Want(t, 204)
}

func TestAnAdminsKeyCannotEntrenchItself(t *testing.T) {
	t.Parallel()
	admin, user := cubby.NewUser(t).Set(t, `{"roles":["admin"]}`), cubby.NewUser(t)
	key, path := admin.NewKey(t, `{"scopes":["access"]}`), access+"/users/"+user.UID

	key.Put(path, `{"tier":"premium"}`).Want(t, 200)
	key.Put(path, `{"roles":["admin"]}`).Want(t, 403)
	key.Put(path, `{"password":"long enough pw"}`).Want(t, 403)
	key.Put(path+"/password", `{"current_password":%q,"new_password":"long enough pw"}`, admin.Password).Want(t, 403)
	key.Post(access+"/users", `{"username":"backdoor","password":"long enough pw","roles":["admin"]}`).Want(t, 403)
}
