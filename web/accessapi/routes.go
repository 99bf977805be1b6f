// Package accessapi serves users, logins and the rest of the access API.
package accessapi

import (
	"cmp"
	"encoding/base64"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/account"
	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/service"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/request"
)

const prefix = "/api/v1"

type api struct {
	*service.Set
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the routes. Those without a.auth are public, or check a password in their body.
func Mount(app *fiber.App, services *service.Set, jar *cookie.Jar, publicURL string) {
	a := api{services, jar, publicURL}

	app.Get(prefix+"/health", a.health)
	app.Get(prefix+"/version", a.version)

	app.Post(prefix+"/auth/login", a.logIn)
	app.Put(prefix+"/auth/password", a.changePassword)
	app.Post(prefix+"/auth/logout", a.auth, a.logOut)
	app.Get(prefix+"/auth/me", a.auth, a.me)

	app.Get(prefix+"/users", a.auth, a.listUsers)
	app.Post(prefix+"/users", a.auth, a.createUser)
	app.Get(prefix+"/users/:id", a.auth, a.getUser)
	app.Put(prefix+"/users/:id", a.auth, a.updateUser)
	app.Delete(prefix+"/users/:id", a.auth, a.deleteUser)
	app.Put(prefix+"/users/:id/password", a.optionalAuth, a.changeUserPassword)
	app.Post(prefix+"/users/:id/credits", a.auth, a.adjustCredits)

	app.Get(prefix+"/keys", a.authAnyScope, a.listKeys)
	app.Post(prefix+"/keys", a.authAnyScope, a.createKey)
	app.Get(prefix+"/keys/:id", a.authAnyScope, a.getKey)
	app.Delete(prefix+"/keys/:id", a.authAnyScope, a.revokeKey)

	app.Get(prefix+"/databases", a.auth, a.listDatabases)
	app.Post(prefix+"/databases", a.auth, a.registerDatabase)
	app.Get(prefix+"/databases/:id", a.auth, a.getDatabase)
	app.Put(prefix+"/databases/:id", a.auth, a.updateDatabase)
	app.Delete(prefix+"/databases/:id", a.auth, a.deleteDatabase)

	app.Get(prefix+"/grants", a.auth, a.listGrants)
	app.Post(prefix+"/grants", a.auth, a.createGrant)
	app.Get(prefix+"/grants/:id", a.auth, a.getGrant)
	app.Delete(prefix+"/grants/:id", a.auth, a.revokeGrant)
	app.Get(prefix+"/grants/:id/credentials", a.auth, a.grantCredentials)

	app.Get(prefix+"/connections", a.auth, a.listConnections)
	app.Get(prefix+"/queries", a.auth, a.listQueries)
	app.Get(prefix+"/queries/:id", a.auth, a.getQuery)
	app.Get(prefix+"/queries/:id/rows", a.auth, a.listQueryRows)
	app.Get(prefix+"/audit", a.auth, a.listAuditEvents)

	app.Get(prefix+"/servers", a.auth, a.listServers)
	app.Post(prefix+"/servers", a.auth, a.addServer)
	app.Get(prefix+"/servers/:id", a.auth, a.getServer)
	app.Put(prefix+"/servers/:id", a.auth, a.updateServer)
	app.Delete(prefix+"/servers/:id", a.auth, a.removeServer)
	app.Get("/metrics", a.auth, a.metrics)
}

// auth takes Basic auth, a session token or a key with the access scope. Cookies count for
// nothing here.
func (a api) auth(c *fiber.Ctx) error {
	by, err := a.identify(c)
	if err := cmp.Or(err, by.RequireScope(store.ScopeAccess)); err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

// authAnyScope is auth for the key routes, whose service decides between access and keys:manage.
func (a api) authAnyScope(c *fiber.Ctx) error {
	by, err := a.identify(c)
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

func (a api) optionalAuth(c *fiber.Ctx) error {
	if c.Get(fiber.HeaderAuthorization) == "" && request.Token(c) == "" {
		return c.Next()
	}
	return a.auth(c)
}

func (a api) identify(c *fiber.Ctx) (caller.Caller, error) {
	ctx := c.UserContext()
	if username, password, ok := basicAuth(c); ok {
		return a.Accounts.Authenticate(ctx, request.Credentials(c, username, password))
	}
	switch token := request.Token(c); {
	case token == "":
		return caller.Caller{}, fault.New(fault.Unauthenticated, "Authenticate with Basic auth, a login token or an API key.")
	case strings.HasPrefix(token, account.TokenPrefix):
		return a.Accounts.Resume(ctx, token, request.Address(c))
	default:
		return a.Keys.Authenticate(ctx, token, request.Address(c))
	}
}

func basicAuth(c *fiber.Ctx) (username, password string, ok bool) {
	scheme, encoded, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " ")
	decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
	if !strings.EqualFold(scheme, "basic") || err != nil {
		return "", "", false
	}
	return strings.Cut(string(decoded), ":")
}
