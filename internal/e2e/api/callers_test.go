package api_test

import (
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/web"
)

// The kinds of caller. A key's kind is its one scope.
const (
	nobody, cookie, token, basic = "nobody", "cookie", "token", "basic"
	read, write, remove, manage  = "databases:read", "databases:write", "databases:delete", "keys:manage"
	accessKey                    = "access"
	viewer, admin, adminKey      = "viewer's token", "admin's token", "admin's access key"
	viewerCookie, adminCookie    = "viewer's cookie", "admin's cookie"
)

var (
	cookies   = []string{cookie, viewerCookie, adminCookie}
	admins    = []string{admin, adminKey}
	observers = []string{viewer, admin, adminKey}
	logins    = []string{token, basic, viewer, admin}
	members   = append([]string{accessKey, adminKey}, logins...)
	everyone  = slices.Concat(members, cookies, []string{nobody, read, write, remove, manage})
)

// admitted says who gets past each JSON route's guards. Everyone else must get 401 or 403.
var admitted = map[string][]string{
	"GET /db/databases":             {read},
	"POST /db/databases":            {write},
	"GET /db/databases/:id":         {write},
	"POST /db/databases/:id/rotate": {write},

	"GET /db/databases/:id/backups":                               {read},
	"POST /db/databases/:id/backups":                              {write},
	"GET /db/backups/:id/download":                                {write},
	"POST /db/databases/:id/imports":                              {write},
	"GET /db/operations/:id":                                      {read, write},
	"GET /db/databases/:id/collections":                           {read},
	"GET /db/databases/:id/collections/:name/documents":           {read},
	"POST /db/databases/:id/collections/:name/documents":          {write},
	"GET /db/databases/:id/collections/:name/documents/:docId":    {read},
	"PATCH /db/databases/:id/collections/:name/documents/:docId":  {write},
	"DELETE /db/databases/:id/collections/:name/documents/:docId": {remove},

	"GET /health":                 everyone,
	"GET /version":                everyone,
	"POST /auth/login":            everyone,
	"PUT /auth/password":          everyone,
	"POST /auth/logout":           members,
	"GET /auth/me":                members,
	"GET /users":                  members,
	"POST /users":                 admins,
	"GET /users/:id":              admins,
	"PUT /users/:id":              admins,
	"DELETE /users/:id":           admins,
	"PUT /users/:id/password":     slices.Concat(logins, cookies, []string{nobody}),
	"POST /users/:id/credits":     admins,
	"GET /keys":                   append([]string{manage}, members...),
	"GET /keys/:id":               append([]string{manage}, members...),
	"POST /keys":                  append([]string{manage}, logins...),
	"DELETE /keys/:id":            append([]string{manage}, logins...),
	"GET /servers":                admins,
	"POST /servers":               admins,
	"GET /servers/:id":            admins,
	"PUT /servers/:id":            admins,
	"DELETE /servers/:id":         admins,
	"GET /metrics":                admins,
	"GET /databases":              members,
	"GET /databases/:id":          members,
	"POST /databases":             admins,
	"PUT /databases/:id":          admins,
	"DELETE /databases/:id":       admins,
	"GET /grants":                 members,
	"POST /grants":                members,
	"GET /grants/:id":             members,
	"DELETE /grants/:id":          members,
	"GET /grants/:id/credentials": members,
	"GET /connections":            members,
	"GET /queries":                observers,
	"GET /queries/:id":            observers,
	"GET /queries/:id/rows":       observers,
	"GET /audit":                  observers,
}

func whoIsAdmitted(method, path string) (who []string, known bool) {
	route, isAPI := strings.CutPrefix(path, access)
	switch {
	case strings.HasPrefix(route, "/database/"), strings.HasPrefix(path, "/dashboard/"):
		return cookies, true
	case isAPI, path == "/metrics":
		who, known = admitted[method+" "+route]
		return who, known
	case slices.Contains([]string{"/admin/audit", "/admin/databases", "/admin/grants", "/admin/connections", "/admin/queries"}, path):
		return []string{viewerCookie, adminCookie}, true
	case strings.HasPrefix(path, "/admin"):
		return []string{adminCookie}, true
	}
	return nil, false
}

var publicPages = regexp.MustCompile(`^/(|dashboard|setup|signup|login|login/password|logout|api/docs|api/openapi.yml|static/.*)$`)

// routes is the app's own route table, so that a new route cannot be forgotten here.
func routes() []fiber.Route {
	app := web.New(&app.Services{}, secret.NewKeyring(secret.NewKey()), web.Options{}, slog.New(slog.DiscardHandler))
	return slices.DeleteFunc(app.GetRoutes(true), func(r fiber.Route) bool { return r.Method == fiber.MethodHead || publicPages.MatchString(r.Path) })
}

func TestEveryRouteAgainstEveryCaller(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t).Set(t, `{"tier":"premium"}`)
	watcher, boss := cubby.NewUser(t).Set(t, `{"roles":["viewer"]}`), cubby.NewUser(t).Set(t, `{"roles":["admin"]}`)
	callers := map[string]cubbytest.Client{
		nobody: cubby.Anonymous(), basic: cubby.Anonymous().Basic(user.Name, user.Password),
		cookie: user.Cookie, viewerCookie: watcher.Cookie, adminCookie: boss.Cookie,
		token: user.Token, viewer: watcher.Token, admin: boss.Token, adminKey: boss.NewKey(t, `{"scopes":["access"]}`).Client,
	}
	for _, scope := range []string{read, write, remove, accessKey, manage} {
		callers[scope] = user.NewKey(t, `{"scopes":["`+scope+`"]}`).Client
	}

	table := routes()
	// Logging out ends the tokens and cookies, so it goes last.
	logout := slices.IndexFunc(table, func(r fiber.Route) bool { return r.Path == access+"/auth/logout" })
	table = append(slices.Delete(slices.Clone(table), logout, logout+1), table[logout])

	for _, route := range table {
		who, known := whoIsAdmitted(route.Method, route.Path)
		assert.True(t, known, "%s %s is missing from the table", route.Method, route.Path)
		path := regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, unknownID)
		for kind, client := range callers {
			// The body is well-formed, and too wrong to change anything.
			got := client.Do(route.Method, path, `{"name":"- -","scopes":[]}`)
			refused := got.Status == 401 || got.Status == 403 || strings.HasPrefix(got.Header.Get("Location"), "/login")
			assert.Equal(t, !slices.Contains(who, kind), refused, "%s %s as %s: %d %.200s", route.Method, route.Path, kind, got.Status, got.Body)
			assert.Less(t, got.Status, 500, "%s %s as %s", route.Method, route.Path, kind)
		}
	}
}
