package browser_test

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// submit posts a form without a browser, which shows the statuses and headers that a tab hides.
func submit(client cubbytest.Client, path string, form url.Values) cubbytest.Response {
	return client.With("Content-Type", "application/x-www-form-urlencoded").Post(path, "%s", form.Encode())
}

func TestPagesRefuseOtherAccountsAndOtherSites(t *testing.T) {
	t.Parallel()
	owner, other := cubby.NewUser(t), cubby.NewUser(t)
	db := owner.NewDatabase(t, "postgres")
	key := owner.NewKey(t, "")
	page := home + "/" + db.ID
	keyPage := keysPage + "/" + key.ID

	for _, path := range []string{page, page + "/settings", page + "/rotate", page + "/delete", keyPage + "/edit"} {
		other.Cookie.Get(path).Want(t, 404)
		assert.Equal(t, "/login?next="+url.QueryEscape(path), key.Get(path).Want(t, 303).Header.Get("Location"))
	}
	for _, path := range []string{
		page + "/reveal", page + "/copy/url", page + "/rotate", page + "/delete",
		keyPage + "/edit", keyPage + "/disable", keyPage + "/enable", keyPage + "/rotate", keyPage + "/delete",
	} {
		submit(other.Cookie, path, nil).Want(t, 404)
		submit(owner.Cookie.With("Sec-Fetch-Site", "cross-site"), path, nil).Want(t, 403)
	}
	requireConnects(t, db.URL)
	key.Get(cubbytest.KeyAPI+"/databases").Want(t, 200)

	for _, path := range []string{page + "/reveal", page + "/copy/url", keysPage + "/new"} {
		answer := submit(owner.Cookie, path, url.Values{"scopes": {"access"}}).Want(t, 200)
		assert.Equal(t, "no-store", answer.Header.Get("Cache-Control"))
	}
	login := url.Values{"username": {owner.Name}, "password": {owner.Password}, "next": {"//other.example"}}
	submit(cubby.Anonymous().With("Origin", "https://other.example"), "/login", login).Want(t, 403)
	assert.Equal(t, home, submit(cubby.Anonymous(), "/login", login).Want(t, 303).Header.Get("Location"))

	submit(owner.Cookie, "/logout", nil).Want(t, 303)
	owner.Cookie.Get(home).Want(t, 303)
}

func TestOutOfSlotsKeepsWhatWasTyped(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for range user.Usage(t).Int("data.slots.limit") {
		user.NewDatabase(t, "mariadb")
	}
	refused := submit(user.Cookie, home+"/new", url.Values{"name": {"one-more"}, "engine": {"mariadb"}}).Want(t, 402)
	assert.Contains(t, refused.Body, "no free database slot")
	assert.Contains(t, refused.Body, `value="one-more"`)
}

func TestBarredAccountIsToldAndCanLogOut(t *testing.T) {
	t.Parallel()
	page := cubby.NewUser(t).Set(t, `{"database_app":false}`).Cookie.Get(home).Want(t, 403)
	assert.Contains(t, page.Body, "Ask an admin")
	assert.Contains(t, page.Body, `action="/logout"`)
}

func TestLongListsPage(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for i := range 25 {
		key := user.NewKey(t, fmt.Sprintf(`{"label":"key-%d"}`, i))
		submit(user.Cookie, keysPage+"/"+key.ID+"/disable", nil).Want(t, 303)
	}
	assert.Contains(t, user.Cookie.Get(keysPage).Body, `href="`+keysPage+`?page=2"`)
	for page, rows := range map[string]int{"-1": 24, "x": 24, "2": 1, "9223372036854775807": 1} {
		list := user.Cookie.Get(keysPage+"?page="+page).Want(t, 200)
		assert.Equal(t, rows, strings.Count(list.Body, "<strong>key-"), page)
	}
}

func TestAssetsAreCachedByContent(t *testing.T) {
	t.Parallel()
	assets := regexp.MustCompile(`/static/[^"]+`).FindAllString(cubby.Anonymous().Get("/login").Body, -1)
	require.NotEmpty(t, assets)
	for _, asset := range assets {
		assert.Contains(t, cubby.Anonymous().Get(asset).Want(t, 200).Header.Get("Cache-Control"), "immutable")
	}
	cubby.Anonymous().Get("/static/css/app.css").Want(t, 404)
}
