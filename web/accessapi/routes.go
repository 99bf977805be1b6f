// Package accessapi serves users, logins and the rest of the access API.
package accessapi

import (
	"cmp"
	"encoding/base64"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/request"
)

const prefix = "/api/v1"

type api struct {
	*app.Services
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the routes. Those without a.auth are public, or check a password in their body.
func Mount(router *fiber.App, services *app.Services, jar *cookie.Jar, publicURL string) {
	a := api{services, jar, publicURL}

	router.Get(prefix+"/health", a.health)
	router.Get(prefix+"/version", a.version)

	router.Post(prefix+"/auth/login", a.logIn)
	router.Put(prefix+"/auth/password", a.changePassword)
	router.Post(prefix+"/auth/logout", a.auth, a.logOut)
	router.Get(prefix+"/auth/me", a.auth, a.me)

	router.Get(prefix+"/users", a.auth, a.listUsers)
	router.Post(prefix+"/users", a.auth, a.createUser)
	router.Get(prefix+"/users/:id", a.auth, a.getUser)
	router.Put(prefix+"/users/:id", a.auth, a.updateUser)
	router.Delete(prefix+"/users/:id", a.auth, a.deleteUser)
	router.Put(prefix+"/users/:id/password", a.optionalAuth, a.changeUserPassword)
	router.Post(prefix+"/users/:id/credits", a.auth, a.adjustCredits)

	router.Get(prefix+"/keys", a.authAnyScope, a.listKeys)
	router.Post(prefix+"/keys", a.authAnyScope, a.createKey)
	router.Get(prefix+"/keys/:id", a.authAnyScope, a.getKey)
	router.Delete(prefix+"/keys/:id", a.authAnyScope, a.revokeKey)

	router.Get(prefix+"/databases", a.auth, a.listDatabases)
	router.Post(prefix+"/databases", a.auth, a.registerDatabase)
	router.Get(prefix+"/databases/:id", a.auth, a.getDatabase)
	router.Put(prefix+"/databases/:id", a.auth, a.updateDatabase)
	router.Delete(prefix+"/databases/:id", a.auth, a.deleteDatabase)

	router.Get(prefix+"/grants", a.auth, a.listGrants)
	router.Post(prefix+"/grants", a.auth, a.createGrant)
	router.Get(prefix+"/grants/:id", a.auth, a.getGrant)
	router.Delete(prefix+"/grants/:id", a.auth, a.revokeGrant)
	router.Get(prefix+"/grants/:id/credentials", a.auth, a.grantCredentials)

	router.Get(prefix+"/connections", a.auth, a.listConnections)
	router.Get(prefix+"/queries", a.auth, a.listQueries)
	router.Get(prefix+"/queries/:id", a.auth, a.getQuery)
	router.Get(prefix+"/queries/:id/rows", a.auth, a.listQueryRows)
	router.Get(prefix+"/audit", a.auth, a.listAuditEvents)

	router.Get(prefix+"/servers", a.auth, a.listServers)
	router.Post(prefix+"/servers", a.auth, a.addServer)
	router.Get(prefix+"/servers/:id", a.auth, a.getServer)
	router.Put(prefix+"/servers/:id", a.auth, a.updateServer)
	router.Delete(prefix+"/servers/:id", a.auth, a.removeServer)
	router.Get("/metrics", a.auth, a.metrics)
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
