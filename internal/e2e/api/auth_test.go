package api_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const login = `{"username":%q,"password":%q}`

func TestHealthAndVersion(t *testing.T) {
	t.Parallel()
	health := cubby.Anonymous().Get(access+"/health").Want(t, 200)
	assert.Equal(t, "healthy", health.Text("status"))
	for _, engine := range cubbytest.Engines {
		cubbytest.Eventually(t, engine+" is up", func() bool { return cubby.Anonymous().Get(access+"/health").Text("engines."+engine) == "up" })
	}
	version := cubby.Anonymous().Get(access+"/version").Want(t, 200)
	assert.Equal(t, "v1", version.Text("api_version"))
	assert.NotEmpty(t, version.Text("build_version"))
}

func TestInitialPasswordMustChange(t *testing.T) {
	t.Parallel()
	anyone := cubby.Anonymous()
	cubby.Admin(t).Token.Post(access+"/users", login, "New.Comer@example", "initial password").Want(t, 201)

	assert.Equal(t, "password_change_required", anyone.Post(access+"/auth/login", login, "new.comer@example", "initial password").Want(t, 403).Text("error"))
	assert.Equal(t, "password_change_required", anyone.Basic("new.comer@example", "initial password").Get(access+"/users").Want(t, 403).Text("error"))

	change := `{"username":"new.comer@example","current_password":%q,"new_password":%q}`
	anyone.Put(access+"/auth/password", change, "not the password", "a better password").Want(t, 401)
	assert.Equal(t, "weak_password", anyone.Put(access+"/auth/password", change, "initial password", "too short").Want(t, 400).Text("error"))
	anyone.Put(access+"/auth/password", change, "initial password", "initial password").Want(t, 400)
	anyone.Put(access+"/auth/password", change, "initial password", "a better password").Want(t, 200)

	me := anyone.Basic("NEW.COMER@example", "a better password").Get(access+"/auth/me").Want(t, 200)
	assert.Equal(t, `["connector"]`, me.JSON("roles").Raw)
	assert.Equal(t, "New.Comer@example", me.Text("username"))
}

func TestLogoutRevokesTokenAndCookie(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	me := user.Token.Get(access+"/auth/me").Want(t, 200)
	assert.Equal(t, time.Hour, me.JSON("session.expires_at").Time().Sub(me.JSON("session.created_at").Time()))
	user.Cookie.Get(access+"/auth/me").Want(t, 401)

	user.Token.Post(access+"/auth/logout", "").Want(t, 204)
	user.Token.Get(access+"/auth/me").Want(t, 401)
	user.Cookie.Get(byCookie+"/usage").Want(t, 401)
}

func TestNewPasswordEndsOtherLogins(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	elsewhere := cubby.LogIn(t, user.Name, user.Password)
	user.Token.Put(access+"/users/"+user.UID+"/password",
		`{"username":%q,"current_password":%q,"new_password":"another password"}`, user.Name, user.Password).Want(t, 200)

	user.Token.Get(access+"/auth/me").Want(t, 200)
	elsewhere.Token.Get(access+"/auth/me").Want(t, 401)
	cubby.LogIn(t, user.Name, "another password")
}

func TestLoginBacksOff(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for _, name := range []string{user.Name, "nobody-by-this-name"} {
		assert.Equal(t, map[int]int{401: 3, 429: 3}, cubbytest.Race(6, func(int) cubbytest.Response {
			return cubby.Anonymous().Post(access+"/auth/login", login, name, "a wrong password")
		}))
		refused := cubby.Anonymous().Basic(name, user.Password).Get(access+"/users").Want(t, 429)
		assert.Equal(t, "auth_rate_limited", refused.Text("error"))
		assert.Equal(t, refused.Text("retry_after"), refused.Header.Get("Retry-After"))
		assert.InDelta(t, 3, refused.Int("retry_after"), 2)
	}
	cubbytest.Eventually(t, "the back-off ends", func() bool {
		return cubby.Anonymous().Post(access+"/auth/login", login, user.Name, user.Password).Status == 200
	})
}

func TestCrossSiteWrites(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	path := byCookie + "/keys/" + user.NewKey(t, "").ID
	for _, c := range []struct {
		header, value string
		status        int
	}{
		{"Sec-Fetch-Site", "cross-site", 403},
		{"Sec-Fetch-Site", "same-site", 403},
		{"Sec-Fetch-Site", "same-origin", 200},
		{"Origin", "https://evil.example", 403},
		{"Origin", "null", 403},
		{"Origin", cubby.URL, 200},
	} {
		user.Cookie.With(c.header, c.value).Patch(path, `{"label":"x"}`).Want(t, c.status)
		cubby.Anonymous().With(c.header, c.value).Post(access+"/auth/login", login, user.Name, user.Password).Want(t, c.status)
	}
	forged := user.Cookie.With("Origin", "https://evil.example").With("X-Forwarded-Host", "evil.example")
	forged.Patch(path, `{"label":"x"}`).Want(t, 403)
}
