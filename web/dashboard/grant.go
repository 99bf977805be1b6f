package dashboard

import (
	"net/url"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const defaultGrantSpan = "24h"

func (h *handlers) grantPage(c *fiber.Ctx, scope store.GrantScope) ([]shareview.Grant, ui.Pages, error) {
	grants, err := h.Grants.List(c.UserContext(), request.Caller(c), store.GrantFilter{GrantScope: scope, Page: askedPage(c)})
	if err != nil {
		return nil, ui.Pages{}, err
	}
	grants, pages := trimPage(c, grants)
	return viewsOf(grants, viewOfGrant), pages, nil
}

func (h *handlers) showAccess(c *fiber.Ctx, d databaseview.Database) error {
	grants, pages, err := h.grantPage(c, store.GrantScope{Database: d.ID})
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
	canRevoke := request.Caller(c).IsAdmin()
	return render(c, shareview.All(grants, pages, canRevoke))
}

func shareForm(c *fiber.Ctx) error {
	form := ui.FormState{Values: url.Values{
		"database_id": {c.Query("database_id")},
		"next":        {localPath(c.Query("next"), ui.DatabasesURL)},
		"expires_at":  {defaultGrantSpan},
	}}
	return render(c, shareview.Share(levelChoices, form))
}

func (h *handlers) share(c *fiber.Ctx) error {
	dialog := about(levelChoices, shareview.Share)
	form := readForm(c)
	req := grant.Request{
		Username:    form.Get("username"),
		DatabaseID:  form.id("database_id"),
		Level:       engine.Level(form.Get("access_level")),
		ExpiresAt:   form.fromNow("expires_at"),
		MaxQueries:  optional(form, "max_query_counts", form.number),
		MaxBytes:    optional(form, "max_bytes_transferred", form.size),
		CaptureRows: !form.ticked("without_rows"),
	}
	if form.err != nil {
		return refuse(c, form.err, dialog)
	}
	created, err := h.Grants.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, dialog)
	}
	next := localPath(form.Get("next"), ui.DatabasesURL)
	return done(c, next, "Shared. "+created.Username+" finds it under “Shared with me”.")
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
