package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestExtensionsAreListedAndAddedUnderBothPrefixes(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, `{}`)
	route := "/databases/" + user.NewDatabase(t, "postgres").ID + "/extensions"

	listed := key.Get(cubbytest.KeyAPI+route).Want(t, 200)
	assert.JSONEq(t, `["postgis", "vector", "pg_stat_statements"]`, listed.Text("data.extensions.#.name"))
	assert.JSONEq(t, `[false, false, false]`, listed.Text("data.extensions.#.installed"))
	assert.True(t, listed.JSON("data.extensions.0.available").Bool())

	key.Post(cubbytest.KeyAPI+route, `{"name": "dblink"}`).Want(t, 400)
	key.Post(cubbytest.KeyAPI+route, `{}`).Want(t, 400)
	added := user.Cookie.Post(cubbytest.CookieAPI+route, `{"name": "pg_stat_statements"}`).Want(t, 200)
	assert.JSONEq(t, `[false, false, true]`, added.Text("data.extensions.#.installed"))

	otherEngine := cubbytest.CookieAPI + "/databases/" + user.NewDatabase(t, "mariadb").ID + "/extensions"
	assert.Contains(t, user.Cookie.Get(otherEngine).Want(t, 400).Text("error"), "Extensions are for PostgreSQL")
	user.Cookie.Post(otherEngine, `{"name": "postgis"}`).Want(t, 400)
}
