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
	nobody       = "nobody"
	cookie       = "cookie"
	token        = "token"
	basic        = "basic"
	viewer       = "viewer's token"
	viewerCookie = "viewer's cookie"
	admin        = "admin's token"
	adminCookie  = "admin's cookie"
	adminKey     = "admin's access key"

	read      = "databases:read"
	write     = "databases:write"
	remove    = "databases:delete"
	manage    = "keys:manage"
	accessKey = "access"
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
	"POST /db/databases/:id/restore":                              {write},
	"POST /db/databases/:id/imports":                              {write},
	"GET /db/databases/:id/extensions":                            {read},
	"POST /db/databases/:id/extensions":                           {write},
	"GET /db/operations/:id":                                      {read, write},
	"POST /db/operations/:id/cancel":                              {write},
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
	"POST /servers/:id/trial":     admins,
	"GET /overview":               admins,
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

// viewersPages are the admin pages that a viewer may open too.
var viewersPages = []string{"/admin/audit", "/admin/databases", "/admin/grants", "/admin/connections", "/admin/queries"}

func whoIsAdmitted(method, path string) (who []string, known bool) {
	route, isAPI := strings.CutPrefix(path, access)
	switch {
	case strings.HasPrefix(route, "/database/"), strings.HasPrefix(path, "/dashboard/"):
		return cookies, true
	case isAPI, path == "/metrics":
		who, known = admitted[method+" "+route]
		return who, known
	case slices.Contains(viewersPages, path):
		return []string{viewerCookie, adminCookie}, true
	case strings.HasPrefix(path, "/admin"):
		return []string{adminCookie}, true
	}
	return nil, false
}

var (
	publicPages = regexp.MustCompile(
		`^/(|dashboard|setup|signup|login|login/password|logout|api/docs|api/openapi.yml|static/.*)$`)
	routeParameter = regexp.MustCompile(`:(\w+)`)
)

// routes is the app's own route table, so that a new route cannot be forgotten here.
func routes() []fiber.Route {
	router := web.New(&app.Services{}, secret.NewKeyring(secret.NewKey()), web.Options{}, slog.New(slog.DiscardHandler))
	return slices.DeleteFunc(router.GetRoutes(true), func(r fiber.Route) bool {
		return r.Method == fiber.MethodHead || publicPages.MatchString(r.Path)
	})
}

// routesWithLogoutLast orders the routes for calling: logging out ends the tokens and cookies.
func routesWithLogoutLast() []fiber.Route {
	table := routes()
	i := slices.IndexFunc(table, func(r fiber.Route) bool { return r.Path == access+"/auth/logout" })
	return slices.Concat(table[:i], table[i+1:], table[i:i+1])
}

// clientsByKind makes a client for each kind of caller.
func clientsByKind(t *testing.T) map[string]cubbytest.Client {
	user := cubby.NewUser(t).Set(t, `{"tier":"premium"}`)
	watcher := cubby.NewUser(t).Set(t, `{"roles":["viewer"]}`)
	boss := cubby.NewUser(t).Set(t, `{"roles":["admin"]}`)
	clients := map[string]cubbytest.Client{
		nobody:       cubby.Anonymous(),
		cookie:       user.Cookie,
		token:        user.Token,
		basic:        cubby.Anonymous().Basic(user.Name, user.Password),
		viewer:       watcher.Token,
		viewerCookie: watcher.Cookie,
		admin:        boss.Token,
		adminCookie:  boss.Cookie,
		adminKey:     boss.NewKey(t, `{"scopes":["access"]}`).Client,
	}
	for _, scope := range []string{read, write, remove, accessKey, manage} {
		clients[scope] = user.NewKey(t, `{"scopes":["`+scope+`"]}`).Client
	}
	return clients
}

func TestEveryRouteAgainstEveryCaller(t *testing.T) {
	t.Parallel()
	callers := clientsByKind(t)
	for _, route := range routesWithLogoutLast() {
		name := route.Method + " " + route.Path
		who, known := whoIsAdmitted(route.Method, route.Path)
		assert.True(t, known, "%s is missing from the table", name)
		path := routeParameter.ReplaceAllString(route.Path, unknownID)
		for kind, client := range callers {
			// The body is well-formed, and too wrong to change anything.
			got := client.Do(route.Method, path, `{"name":"- -","scopes":[]}`)
			refused := got.Status == 401 || got.Status == 403 || strings.HasPrefix(got.Header.Get("Location"), "/login")
			assert.Equal(t, !slices.Contains(who, kind), refused, "%s as %s: %d %.200s", name, kind, got.Status, got.Body)
			assert.Less(t, got.Status, 500, "%s as %s", name, kind)
		}
	}
}
