package dashboard

import (
	"net/url"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const latestConnections = 5

func (h *handlers) mountSharing(app *fiber.App, databases fiber.Router) {
	member, admin, observer := h.requireLogin, h.require(caller.Caller.RequireAdmin), h.require(caller.Caller.RequireObserver)
	databases.Get("/:id/access", member, h.withDatabase(h.showAccess))
	databases.Get("/:id/activity", member, h.withDatabase(h.showActivity))

	shared := app.Group(ui.SharedURL)
	shared.Get("", member, h.listShared)
	shared.Get("/new", member, shareForm)
	shared.Post("/new", member, h.share)
	shared.Get("/queries/:id", member, h.showQuery)
	shared.Post("/:id/reveal", member, h.revealGrant)
	shared.Post("/:id/revoke", member, h.revokeGrant)

	app.Get(ui.GrantsURL, observer, h.listGrants)
	app.Get(ui.ConnectionsURL, observer, h.listConnections)
	app.Get(ui.QueriesURL, observer, h.listQueries)

	all := app.Group(ui.AllDatabasesURL)
	all.Get("", observer, h.listAllDatabases)
	all.Get("/new", admin, registerForm)
	all.Post("/new", admin, h.saveRegistered)
	all.Get("/:id/edit", admin, h.withRegistered(editRegisteredForm))
	all.Post("/:id/edit", admin, h.saveRegistered)
	all.Get("/:id/remove", admin, h.withRegistered(unregisterForm))
	all.Post("/:id/remove", admin, h.unregister)
}

func (h *handlers) grantPage(c *fiber.Ctx, scope store.GrantScope) ([]store.Grant, ui.Pages, error) {
	grants, err := h.Grants.List(c.UserContext(), request.Caller(c), store.GrantFilter{GrantScope: scope, Page: askedPage(c)})
	grants, pages := trimPage(c, grants)
	return grants, pages, err
}

func (h *handlers) showAccess(c *fiber.Ctx, d databaseview.Database) error {
	grants, pages, err := h.grantPage(c, store.GrantScope{Database: request.ID(c)})
	if err != nil {
		return err
	}
	return render(c, databaseview.Tab(d, "Access", shareview.Access(d.ID, tabURL(c, "access"), grants, pages)))
}

func (h *handlers) listShared(c *fiber.Ctx) error {
	grants, pages, err := h.grantPage(c, store.GrantScope{User: request.Caller(c).Account.ID})
	if err != nil {
		return err
	}
	return render(c, shareview.Shared(grants, pages))
}

func (h *handlers) listGrants(c *fiber.Ctx) error {
	grants, pages, err := h.grantPage(c, store.GrantScope{})
	if err != nil {
		return err
	}
	return render(c, shareview.All(grants, pages, request.Caller(c).IsAdmin()))
}

func shareForm(c *fiber.Ctx) error {
	return render(c, shareview.Share(ui.FormState{Values: url.Values{
		"database_id": {c.Query("database_id")}, "next": {localPath(c.Query("next"), ui.DatabasesURL)}, "expires_at": {"24h"},
	}}))
}

func (h *handlers) share(c *fiber.Ctx) error {
	form := readForm(c)
	req := grant.Request{
		Username: form.Get("username"), DatabaseID: form.id("database_id"), Level: engine.Level(form.Get("access_level")),
		ExpiresAt: form.fromNow("expires_at"), CaptureRows: !form.ticked("without_rows"),
	}
	if form.optional("max_query_counts") != nil {
		req.MaxQueries = new(form.number("max_query_counts"))
	}
	if form.optional("max_bytes_transferred") != nil {
		req.MaxBytes = new(form.size("max_bytes_transferred"))
	}
	if form.err != nil {
		return refuse(c, form.err, shareview.Share)
	}
	created, err := h.Grants.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, shareview.Share)
	}
	return done(c, localPath(form.Get("next"), ui.DatabasesURL), "Shared. "+created.Username+" finds it under “Shared with me”.")
}

func (h *handlers) revealGrant(c *fiber.Ctx) error {
	login, err := h.Grants.Credentials(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return render(c, shareview.Credentials(login))
}

func (h *handlers) revokeGrant(c *fiber.Ctx) error {
	if err := h.Grants.Revoke(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, localPath(c.Query("next"), ui.DatabasesURL), "Revoked. Its connections have ended.")
}
