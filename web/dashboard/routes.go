// Package dashboard serves the HTML pages. A handler calls a service and ends in one of three ways:
// render shows a view, done redirects after a change, and refuse shows a form again with its error.
//
// Views take plain values. The viewOf functions, in the files named noun_view.go, make them from
// what the services return, and decide each status and flag on the way.
package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/static"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/request"
)

type handlers struct {
	*app.Services
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the dashboard's routes. When publicURL is empty, each request's own base URL stands in.
func Mount(router *fiber.App, services *app.Services, jar *cookie.Jar, publicURL string) {
	h := &handlers{Services: services, jar: jar, publicURL: publicURL}

	router.Get(static.Prefix+"*", serveAsset)
	router.Get("/", goTo(ui.DatabasesURL))
	router.Get("/dashboard", goTo(ui.DatabasesURL))
	h.mountEntrance(router)
	h.mountAccount(router.Group(ui.AccountURL))
	h.mountSharing(router.Group(ui.SharedURL))

	// These three lie under the databases' prefix, so they go first, or its /:id takes them.
	h.mountKeys(router.Group(ui.KeysURL))
	h.mountPacks(router.Group(ui.PacksURL))
	h.mountProjects(router.Group(ui.ProjectsURL))

	databases := router.Group(ui.DatabasesURL)
	h.mountDatabases(databases)
	h.mountTabs(databases)
	h.mountBackups(databases)

	h.mountAdmin(router)
}

func (h *handlers) mountEntrance(router fiber.Router) {
	anyone := h.allowAnyone
	router.Get("/setup", anyone, h.setupForm)
	router.Post("/setup", anyone, h.refusePlainHTTP, h.setUp)
	router.Get("/login", anyone, h.loginForm)
	router.Post("/login", anyone, h.refusePlainHTTP, h.logIn)
	router.Post("/login/password", anyone, h.refusePlainHTTP, h.chooseFirstPassword)
	router.Get("/signup", anyone, h.signupForm)
	router.Post("/signup", anyone, h.refusePlainHTTP, h.signUp)
	router.Post("/logout", anyone, h.logOut)
}

func (h *handlers) mountAccount(own fiber.Router) {
	member := h.requireLogin
	own.Get("", member, h.showAccount)
	own.Get("/password", member, changePasswordForm)
	own.Post("/password", member, h.changePassword)
	own.Post("/sessions/:id/end", member, h.endSession)
}

func (h *handlers) mountSharing(shared fiber.Router) {
	member := h.requireLogin
	shared.Get("", member, h.listShared)
	shared.Get("/new", member, shareForm)
	shared.Post("/new", member, h.share)
	shared.Get("/queries/:id", member, h.showQuery)
	shared.Post("/:id/reveal", member, h.revealGrant)
	shared.Post("/:id/revoke", member, h.revokeGrant)
}

func (h *handlers) mountKeys(keys fiber.Router) {
	member := h.requireLogin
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
}

func (h *handlers) mountPacks(packs fiber.Router) {
	member := h.requireLogin
	packs.Get("", member, h.listPacks)
	packs.Get("/:pack", member, h.tradeForm)
	packs.Post("/:pack", member, h.trade)
}

func (h *handlers) mountProjects(projects fiber.Router) {
	member := h.requireLogin
	projects.Get("", member, h.listProjects)
	projects.Get("/new", member, newProjectForm)
	projects.Post("/new", member, h.createProject)
	projects.Get("/:id/rename", member, h.renameProjectForm)
	projects.Post("/:id/rename", member, h.renameProject)
	projects.Post("/:id/delete", member, h.deleteProject)
}

func (h *handlers) mountDatabases(databases fiber.Router) {
	member := h.requireLogin
	databases.Get("", member, h.listDatabases)
	databases.Get("/new", member, h.newDatabaseForm)
	databases.Post("/new", member, h.createDatabase)
	databases.Get("/:id/rotate", member, h.withDatabase(rotatePasswordForm))
	databases.Post("/:id/rotate", member, h.withDatabase(h.rotatePassword))
	databases.Get("/:id/start-empty", member, h.withDatabase(startEmptyForm))
	databases.Post("/:id/start-empty", member, h.withDatabase(h.startEmpty))
	databases.Get("/:id/delete", member, h.withDatabase(deleteDatabaseForm))
	databases.Post("/:id/delete", member, h.withDatabase(h.deleteDatabase))
}

// mountTabs adds each tab of a database's page, followed by its actions.
func (h *handlers) mountTabs(databases fiber.Router) {
	member := h.requireLogin
	databases.Get("/:id", member, h.withDatabase(showCredentials))
	databases.Post("/:id/reveal", member, h.revealPassword)
	databases.Post("/:id/copy/:part", member, h.copySecret)
	databases.Post("/:id/check", member, h.checkDatabase)

	databases.Get("/:id/data", member, h.withDatabase(h.browse))
	databases.Post("/:id/data", member, h.withDatabase(h.runQuery))
	databases.Post("/:id/data/export", member, h.withDatabase(h.export))

	databases.Get("/:id/storage", member, h.withDatabase(h.showStorage))
	databases.Post("/:id/storage/measure", member, h.measure)
	databases.Post("/:id/storage/reclaim", member, h.reclaim)
	databases.Get("/:id/storage/empty", member, h.withDatabase(emptyTableForm))
	databases.Post("/:id/storage/empty", member, h.withDatabase(h.emptyTable))
	databases.Get("/:id/storage/drop", member, h.withDatabase(dropTableForm))
	databases.Post("/:id/storage/drop", member, h.withDatabase(h.dropTable))

	databases.Get("/:id/backups", member, h.withDatabase(h.showBackups))
	databases.Post("/:id/backups", member, h.startBackup)
	databases.Get("/:id/clone", member, h.withDatabase(cloneForm))
	databases.Post("/:id/clone", member, h.withDatabase(h.clone))
	databases.Get("/:id/imports", member, h.withDatabase(importForm))
	databases.Post("/:id/imports", member, h.withDatabase(h.startImport)).Name(request.TakesUpload)

	databases.Get("/:id/extensions", member, h.withDatabase(h.showExtensions))
	databases.Post("/:id/extensions", member, h.withDatabase(h.addExtension))

	databases.Get("/:id/access", member, h.withDatabase(h.showAccess))

	databases.Get("/:id/activity", member, h.withDatabase(h.showActivity))

	databases.Get("/:id/settings", member, h.withDatabase(h.showSettings))
	databases.Post("/:id/move", member, h.moveDatabase)
}

// mountBackups adds the pages of backups and operations, which can outlive their database.
func (h *handlers) mountBackups(databases fiber.Router) {
	member := h.requireLogin
	databases.Get("/operations/:id", member, h.showFill)
	databases.Post("/operations/:id/cancel", member, h.cancelOperation)
	databases.Get("/backups/:id/download", member, h.downloadBackup)
	databases.Get("/backups/:id/restore", member, h.withBackup(restoreForm))
	databases.Post("/backups/:id/restore", member, h.withBackup(h.restore))
	databases.Get("/backups/:id/replace", member, h.withReplacing(replaceForm))
	databases.Post("/backups/:id/replace", member, h.withReplacing(h.replace))
	databases.Post("/backups/:id/retry", member, h.retryBackup)
	databases.Get("/backups/:id/delete", member, h.withBackup(deleteBackupForm))
	databases.Post("/backups/:id/delete", member, h.withBackup(h.deleteBackup))
}
