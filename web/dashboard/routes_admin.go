package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
)

func (h *handlers) mountAdmin(router fiber.Router) {
	h.mountOverview(router.Group(ui.OverviewURL))
	h.mountUsers(router.Group(ui.UsersURL))
	h.mountPackPrices(router.Group(ui.AdminPacksURL))
	h.mountServers(router.Group(ui.ServersURL))
	h.mountAllDatabases(router.Group(ui.AllDatabasesURL))

	observer := h.requireObserver
	router.Get(ui.GrantsURL, observer, h.listGrants)
	router.Get(ui.ConnectionsURL, observer, h.listConnections)
	router.Get(ui.QueriesURL, observer, h.listQueries)
	router.Get(ui.AuditURL, observer, h.listAuditEvents)
}

func (h *handlers) mountOverview(overview fiber.Router) {
	admin := h.requireAdmin
	overview.Get("", admin, h.showOverview)
	overview.Get("/overview", admin, goTo(ui.OverviewURL))
	overview.Post("/alerts/test", admin, h.sendTestAlert)
	overview.Get("/operations/:id/end", admin, h.withOperation(endOperationForm))
	overview.Post("/operations/:id/end", admin, h.withOperation(h.endOperation))
}

func (h *handlers) mountUsers(users fiber.Router) {
	admin := h.requireAdmin
	users.Get("", admin, h.listUsers)
	users.Get("/new", admin, newUserForm)
	users.Post("/new", admin, h.createUser)
	users.Get("/:id", admin, h.withUser(h.showUser))
	users.Get("/:id/edit", admin, h.withUser(editUserForm))
	users.Post("/:id/edit", admin, h.withUser(h.editUser))
	users.Get("/:id/credits", admin, h.withUser(userForm(adminview.AdjustCredits)))
	users.Post("/:id/credits", admin, h.withUser(h.adjustCredits))
	users.Get("/:id/suspend", admin, h.withUser(userForm(adminview.Suspend)))
	users.Post("/:id/suspend", admin, h.withUser(h.suspend))
	users.Post("/:id/lift", admin, h.withUser(h.liftSuspension))
	users.Get("/:id/reset", admin, h.withUser(userForm(adminview.ResetPassword)))
	users.Post("/:id/reset", admin, h.withUser(h.resetPassword))
	users.Get("/:id/delete", admin, h.withUser(userForm(adminview.DeleteUser)))
	users.Post("/:id/delete", admin, h.withUser(h.deleteUser))
}

func (h *handlers) mountPackPrices(packs fiber.Router) {
	admin := h.requireAdmin
	packs.Get("", admin, h.listAllPacks)
	packs.Get("/new", admin, newPackForm)
	packs.Post("/new", admin, h.createPack)
	packs.Get("/:pack/edit", admin, h.editPackForm)
	packs.Post("/:pack/edit", admin, h.editPack)
}

func (h *handlers) mountServers(servers fiber.Router) {
	admin := h.requireAdmin
	servers.Get("", admin, h.listServers)
	servers.Post("/sweep", admin, h.sweepServers)
	servers.Get("/new", admin, addServerForm)
	servers.Post("/new", admin, h.addServer)
	servers.Get("/:id/edit", admin, h.withServer(editServerForm))
	servers.Post("/:id/edit", admin, h.withServer(h.editServer))
	servers.Get("/:id/trial", admin, h.withServer(showTrial))
	servers.Post("/:id/trial", admin, h.tryServer)
	servers.Get("/:id/remove", admin, h.withServer(removeServerForm))
	servers.Post("/:id/remove", admin, h.withServer(h.removeServer))
	servers.Get("/:id/sessions/:activity/end", admin, h.withTenantSession(endTenantSessionForm))
	servers.Post("/:id/sessions/:activity/end", admin, h.withTenantSession(h.endTenantSession))
}

func (h *handlers) mountAllDatabases(all fiber.Router) {
	admin := h.requireAdmin
	observer := h.requireObserver
	all.Get("", observer, h.listAllDatabases)
	all.Get("/new", admin, registerForm)
	all.Post("/new", admin, h.register)
	all.Get("/:id/edit", admin, h.withShareable(editRegisteredForm))
	all.Post("/:id/edit", admin, h.editRegistered)
	all.Get("/:id/remove", admin, h.withShareable(unregisterForm))
	all.Post("/:id/remove", admin, h.unregister)
}
