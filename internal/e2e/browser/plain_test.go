package browser_test

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func submit(client cubbytest.Client, path string, form url.Values) cubbytest.Response {
	return client.With("Content-Type", "application/x-www-form-urlencoded").Post(path, "%s", form.Encode())
}

func TestFormsWorkWithoutJavaScript(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	b := newTab(t)
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	require.NoError(t, err)
	b.visit(cubby.URL + home)
	require.False(t, eval[bool](b, `"htmx" in window`))
	b.logIn(user.Name, user.Password)

	b.press("New database")
	b.fill("name", "-plain")
	b.press("Create database")
	b.see("must start with a letter or digit")
	b.fill("name", "plain")
	b.press("Create database")
	b.press("Reveal password")
	first := b.text(".boxed [data-secret]")
	requireConnects(t, first)

	b.press("Settings")
	b.press("Rotate password")
	b.see("Rotate the password?")
	b.press("Rotate password")
	b.see("has a new password")
	requireRefused(t, first)

	b.press("Settings")
	b.press("Delete database")
	b.fill("confirm", "plain")
	b.press("Delete database")
	b.see("Create your first database")

	b.press("API keys")
	b.press("New key")
	b.press("Create key")
	cubby.Anonymous().Bearer(b.text("[data-secret]")).Get(cubbytest.KeyAPI+"/databases").Want(t, 200)
	b.press("Done")
	b.see("1 of 2 active")
}

func TestPagesRefuseOtherAccountsAndOtherSites(t *testing.T) {
	t.Parallel()
	owner, other := cubby.NewUser(t), cubby.NewUser(t)
	db, key := owner.NewDatabase(t, "postgres"), owner.NewKey(t, "")
	page, keyPage := home+"/"+db.ID, keysPage+"/"+key.ID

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
		assert.Equal(t, "no-store", submit(owner.Cookie, path, url.Values{"scopes": {"access"}}).Want(t, 200).Header.Get("Cache-Control"))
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
		assert.Equal(t, rows, strings.Count(user.Cookie.Get(keysPage+"?page="+page).Want(t, 200).Body, "<strong>key-"), page)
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
