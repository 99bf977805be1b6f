// Package accessapi serves users, logins and the rest of the access API.
package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/web/cookie"
)

const prefix = "/api/v1"

type api struct {
	*app.Services
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the routes. Those without a.auth are public, or check a password in their body.
func Mount(router *fiber.App, services *app.Services, jar *cookie.Jar, publicURL string) {
	a := api{Services: services, jar: jar, publicURL: publicURL}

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
	router.Post(prefix+"/servers/:id/trial", a.auth, a.tryServer)
	router.Get(prefix+"/overview", a.auth, a.overview)
	router.Get("/metrics", a.auth, a.metrics)
}
