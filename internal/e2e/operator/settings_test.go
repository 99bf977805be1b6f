package operator_test

import (
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestBadSettingsAreNamed(t *testing.T) {
	t.Parallel()
	bad := cubbytest.Settings{
		"LISTEN":          "8080",
		"FREE_SLOTS":      "-1",
		"FREE_STORAGE":    "1,5GB",
		"ENGINES":         "oracle",
		"POSTGRES_PORT":   "70000",
		"PUBLIC_URL":      "db.example.com",
		"TRUSTED_PROXIES": "proxy",
		"LOG_LEVEL":       "loud",
		"DB_HOST":         "host:5432",
		"BIND":            "here",
		"SECRET_KEY":      "hunter2",
		"ADMIN_PASSWORD":  "hunter2",
		"MARIADB_URL":     "postgres://a:hunter2@h",
		"STORE_URL":       "a:hunter2@h",
	}
	for name, value := range bad {
		cubby, err := cubbytest.New(cubbytest.Settings{name: value})
		require.NoError(t, err)
		require.ErrorContains(t, cubby.Start(), "CUBBY_"+name)
		assert.NotContains(t, cubby.Output(), "hunter2")
		cubby.Close()
	}
}

func TestSetupLinkWorksOnce(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, onlyMariaDB(t, cubbytest.Settings{"ADMIN_PASSWORD": "", "LOG_LEVEL": "debug"}))
	path := strings.TrimPrefix(cubby.SetupLink(), cubby.URL)
	_, token, _ := strings.Cut(path, "token=")
	form := cubby.Anonymous().With("Content-Type", "application/x-www-form-urlencoded")

	form.Post("/setup", "token=wrong&username=thief&password=long+enough+pw").Want(t, 403)
	form.Get(path).Want(t, 200)
	form.Post("/setup", "token="+token+"&username=first&password=long+enough+pw").Want(t, 303)
	form.Post("/setup", "token="+token+"&username=second&password=long+enough+pw")

	first := cubby.LogIn(t, "first", "long enough pw")
	assert.Equal(t, `["first"]`, first.Token.Get(access+"/users").JSON("users.#.username").Raw)
	assert.Equal(t, "premium", first.Usage(t).Text("data.tier"))
	assert.Equal(t, 1, strings.Count(cubby.Output(), token), "the token is printed, and never logged")
}

func TestTheLastAdminStays(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, onlyMariaDB(t, nil))
	admin := cubby.Admin(t)
	self := access + "/users/" + admin.UID
	admin.Token.Put(self, `{"roles":["viewer"]}`).Want(t, 409)
	admin.Token.Put(self, `{"suspended":true}`).Want(t, 409)
	admin.Token.Delete(self).Want(t, 400)

	cubby.NewUser(t).Set(t, `{"roles":["admin"]}`)
	admin.Token.Put(self, `{"roles":["viewer"]}`).Want(t, 200)
}

func TestBehindATLSProxy(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, onlyMariaDB(t, cubbytest.Settings{"TRUSTED_PROXIES": "127.0.0.1"}))
	target, err := url.Parse(cubby.URL)
	require.NoError(t, err)
	proxy := httptest.NewTLSServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		r.SetXForwarded()
	}})
	defer proxy.Close()

	for _, host := range []string{proxy.Listener.Addr().String(), "db.example.com"} {
		browser := proxy.Client()
		browser.Jar, err = cookiejar.New(nil)
		require.NoError(t, err)
		post := func(path, origin, body string) (int, []*http.Cookie) {
			req, err := http.NewRequest(http.MethodPost, proxy.URL+path, strings.NewReader(body))
			require.NoError(t, err)
			req.Host = host
			req.Header.Set("Origin", origin)
			resp, err := browser.Do(req)
			require.NoError(t, err)
			defer resp.Body.Close()
			return resp.StatusCode, resp.Cookies()
		}
		const login = `{"username":"admin","password":"` + cubbytest.AdminPassword + `"}`
		status, cookies := post(access+"/auth/login", "https://"+host, login)
		require.Equal(t, 200, status)
		assert.True(t, cookies[0].Secure && cookies[0].HttpOnly)
		status, _ = post(byCookie+"/keys", "https://"+host, "")
		assert.Equal(t, 201, status)
		status, _ = post(byCookie+"/keys", "https://evil.example", "")
		assert.Equal(t, 403, status)
	}
}
