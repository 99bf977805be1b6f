// Package dashboard serves the HTML pages. A handler calls a service and ends in one of three ways:
// render shows a view, done redirects after a change, and refuse shows a form again with its error.
package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/static"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/cookie"
)

type handlers struct {
	*app.Services
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the dashboard's routes. When publicURL is empty, each request's own base URL stands in.
func Mount(router *fiber.App, services *app.Services, jar *cookie.Jar, publicURL string) {
	h := &handlers{Services: services, jar: jar, publicURL: publicURL}
	anyone, member := h.allowAnyone, h.requireLogin

	router.Get(static.Prefix+"*", serveAsset)
	router.Get("/", goHome)
	router.Get("/dashboard", goHome)

	router.Get("/setup", anyone, h.setupForm)
	router.Post("/setup", anyone, h.setUp)
	router.Get("/login", anyone, h.loginForm)
	router.Post("/login", anyone, h.logIn)
	router.Post("/login/password", anyone, h.chooseFirstPassword)
	router.Get("/signup", anyone, h.signupForm)
	router.Post("/signup", anyone, h.signUp)
	router.Post("/logout", anyone, h.logOut)

	keys := router.Group(ui.KeysURL)
	keys.Get("", member, h.listKeys)
	keys.Get("/new", member, h.newKeyForm)
	keys.Post("/new", member, h.createKey)
	keys.Get("/:id/edit", member, h.withKey(editKeyForm))
	keys.Post("/:id/edit", member, h.withKey(h.editKey))
	keys.Post("/:id/disable", member, h.withKey(h.disableKey))
	keys.Post("/:id/enable", member, h.withKey(h.enableKey))
	keys.Get("/:id/rotate", member, h.withKey(rotateKeyForm))
	keys.Post("/:id/rotate", member, h.withKey(h.rotateKey))
	keys.Get("/:id/delete", member, h.withKey(deleteKeyForm))
	keys.Post("/:id/delete", member, h.withKey(h.deleteKey))

	h.mountPacks(router.Group(ui.PacksURL))
	h.mountProjects(router.Group(ui.ProjectsURL))
	h.mountAccount(router.Group(ui.AccountURL))

	// Fixed paths under this prefix go above, or /:id takes them.
	databases := router.Group(ui.DatabasesURL)
	databases.Get("", member, h.listDatabases)
	databases.Get("/new", member, h.newDatabaseForm)
	databases.Post("/new", member, h.createDatabase)
	databases.Get("/:id", member, h.withDatabase(showCredentials))
	databases.Get("/:id/settings", member, h.withDatabase(h.showSettings))
	databases.Post("/:id/check", member, h.checkDatabase)
	databases.Post("/:id/move", member, h.moveDatabase)
	databases.Post("/:id/reveal", member, h.revealPassword)
	databases.Post("/:id/copy/:part", member, h.copySecret)
	databases.Get("/:id/rotate", member, h.withDatabase(rotatePasswordForm))
	databases.Post("/:id/rotate", member, h.withDatabase(h.rotatePassword))
	databases.Get("/:id/delete", member, h.withDatabase(deleteDatabaseForm))
	databases.Post("/:id/delete", member, h.withDatabase(h.deleteDatabase))
	h.mountData(databases)
	h.mountStorage(databases)
	h.mountBackups(databases)

	h.mountSharing(router, databases)
	h.mountAdmin(router)
}

func goHome(c *fiber.Ctx) error { return redirect(c, ui.DatabasesURL) }

func (h *handlers) baseURL(c *fiber.Ctx) string { return cmp.Or(h.publicURL, c.BaseURL()) }
