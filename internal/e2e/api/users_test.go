package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAdminsManageUsers(t *testing.T) {
	t.Parallel()
	admin := cubby.Admin(t).Token
	user := cubby.NewUser(t)
	path := access + "/users/" + user.UID

	admin.Post(access+"/users", login, strings.ToUpper(user.Name), "long enough pw").Want(t, 409)
	admin.Post(access+"/users", `{"username":"x","password":"long enough pw","roles":["root"]}`).Want(t, 400)
	admin.Put(path, `{"roles":[]}`).Want(t, 400)
	admin.Get(access+"/users?limit=0").Want(t, 400)
	admin.Get(access+"/users/"+unknownID).Want(t, 404)
	assert.Equal(t, 1, admin.Get(access+"/users?limit=1&offset=1").Int("users.#"))

	updated := admin.Put(path, `{"roles":["viewer"],"tier":"premium"}`).Want(t, 200)
	assert.Equal(t, `["viewer"]`, updated.JSON("roles").Raw)
	assert.Equal(t, 10, user.Usage(t).Int("data.slots.limit"))

	db := user.NewDatabase(t, "mariadb")
	admin.Delete(path).Want(t, 409)
	user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200)

	reset := admin.Put(path, `{"password":"chosen by the admin"}`).Want(t, 200)
	assert.True(t, reset.JSON("password_change_required").Bool())
	admin.Delete(path).Want(t, 200)
	admin.Get(path).Want(t, 404)
}

func TestOthersManageOnlyTheirOwnPassword(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	path := access + "/users/" + user.UID
	adminPath := access + "/users/" + cubby.Admin(t).UID

	assert.Equal(t, `["`+user.Name+`"]`, user.Token.Get(access+"/users").JSON("users.#.username").Raw)
	user.Token.Get(path).Want(t, 200)
	user.Token.Get(adminPath).Want(t, 403)
	user.Token.Delete(adminPath).Want(t, 403)
	user.Token.Put(adminPath+"/password", `{"current_password":%q,"new_password":"taking over now"}`, user.Password).Want(t, 403)
	user.Token.Post(access+"/users", login, "friend", "long enough pw").Want(t, 403)
	for _, change := range []string{
		`{"roles":["admin"]}`,
		`{"tier":"premium"}`,
		`{"rate_limit_exempt":true}`,
		`{"suspended":false}`,
		`{"database_app":true}`,
	} {
		user.Token.Put(path, change).Want(t, 403)
	}
	user.Token.Put(path, `{"password":"my new password"}`).Want(t, 200)
	cubby.LogIn(t, user.Name, "my new password")
}
