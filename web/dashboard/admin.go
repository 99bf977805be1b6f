package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
)

func (h *handlers) mountAdmin(app *fiber.App) {
	admin, observer := h.require(caller.Caller.RequireAdmin), h.require(caller.Caller.RequireObserver)
	app.Get("/admin", admin, func(c *fiber.Ctx) error { return redirect(c, ui.UsersURL) })

	users := app.Group(ui.UsersURL)
	users.Get("", admin, h.listUsers)
	users.Get("/new", admin, newUserForm)
	users.Post("/new", admin, h.createUser)
	users.Get("/:id", admin, h.withUser(h.showUser))
	users.Get("/:id/edit", admin, h.withUser(editUserForm))
	users.Post("/:id/edit", admin, h.withUser(h.editUser))
	users.Get("/:id/credits", admin, h.withUser(userForm(adminview.AdjustCredits)))
	users.Post("/:id/credits", admin, h.withUser(h.adjustCredits))
	users.Get("/:id/suspend", admin, h.withUser(userForm(adminview.Suspend)))
	users.Post("/:id/suspend", admin, h.withUser(h.setSuspended(true, "Suspended.")))
	users.Post("/:id/lift", admin, h.withUser(h.setSuspended(false, "Lifted the suspension.")))
	users.Get("/:id/reset", admin, h.withUser(userForm(adminview.ResetPassword)))
	users.Post("/:id/reset", admin, h.withUser(h.resetPassword))
	users.Get("/:id/delete", admin, h.withUser(userForm(adminview.DeleteUser)))
	users.Post("/:id/delete", admin, h.withUser(h.deleteUser))

	packs := app.Group(ui.AdminPacksURL)
	packs.Get("", admin, h.listAllPacks)
	packs.Get("/new", admin, newPackForm)
	packs.Post("/new", admin, savePack(h.Billing.CreatePack))
	packs.Get("/:pack/edit", admin, h.editPackForm)
	packs.Post("/:pack/edit", admin, savePack(h.Billing.UpdatePack))

	servers := app.Group(ui.ServersURL)
	servers.Get("", admin, h.listServers)
	servers.Post("/sweep", admin, h.sweepServers)
	servers.Get("/new", admin, h.withServer(serverForm))
	servers.Post("/new", admin, h.withServer(h.saveServer))
	servers.Get("/:id/edit", admin, h.withServer(serverForm))
	servers.Post("/:id/edit", admin, h.withServer(h.saveServer))
	servers.Get("/:id/remove", admin, h.withServer(removeServerForm))
	servers.Post("/:id/remove", admin, h.withServer(h.removeServer))

	app.Get(ui.AuditURL, observer, h.listAuditEvents)
}
