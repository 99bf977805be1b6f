package dashboard

import (
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// withServer gives a handler the server that the route's :id names.
func (h *handlers) withServer(handle func(*fiber.Ctx, fleet.Status) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		server, err := h.Servers.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, server)
	}
}

func (h *handlers) listServers(c *fiber.Ctx) error {
	servers, err := h.Servers.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	findings, err := h.Drift.Findings(c.UserContext(), request.Caller(c), askedPage(c))
	if err != nil {
		return err
	}
	findings, pages := trimPage(c, findings)
	found := viewsOf(findings, func(f store.Finding) adminview.Finding { return viewOfFinding(f, servers) })
	if askedPage(c).Offset == 0 {
		found = append(trialFindings(servers), found...)
	}
	return render(c, adminview.Servers(viewsOf(servers, viewOfServer), found, pages))
}

func (h *handlers) sweepServers(c *fiber.Ctx) error {
	if err := h.Drift.SweepNow(c.UserContext(), request.Caller(c)); err != nil {
		return err
	}
	return done(c, ui.ServersURL, "A sweep has begun. Reload in a moment to see what it finds.")
}

func addServerForm(c *fiber.Ctx) error {
	return render(c, adminview.AddServer(ui.Prefilled("capacity", strconv.Itoa(fleet.DefaultCapacity))))
}

func (h *handlers) addServer(c *fiber.Ctx) error {
	change, err := postedServer(c)
	if err != nil {
		return refuse(c, err, adminview.AddServer)
	}
	server, err := h.Servers.Add(c.UserContext(), request.Caller(c), change)
	if err != nil {
		return refuse(c, err, adminview.AddServer)
	}
	return savedServer(c, server)
}

func editServerForm(c *fiber.Ctx, server fleet.Status) error {
	form := ui.FormState{Values: url.Values{
		"name":        {server.Name},
		"public_host": {server.PublicHost},
		"capacity":    {strconv.Itoa(server.Capacity)},
		"draining":    {strconv.FormatBool(server.Draining)},
	}}
	if server.PublicPort != 0 {
		form.Values.Set("public_port", strconv.Itoa(server.PublicPort))
	}
	return render(c, adminview.EditServer(viewOfServer(server), form))
}

func (h *handlers) editServer(c *fiber.Ctx, server fleet.Status) error {
	dialog := about(viewOfServer(server), adminview.EditServer)
	change, err := postedServer(c)
	if err != nil {
		return refuse(c, err, dialog)
	}
	server, err = h.Servers.Update(c.UserContext(), request.Caller(c), server.ID, change)
	if err != nil {
		return refuse(c, err, dialog)
	}
	if change.URL == nil {
		return done(c, ui.ServersURL, "Saved the server.")
	}
	return savedServer(c, server)
}

// savedServer follows a save that ran a trial.
func savedServer(c *fiber.Ctx, server fleet.Status) error {
	if server.Trial.Failed() {
		return done(c, adminview.TrialURL(server.ID), "Saved the server.")
	}
	return done(c, ui.ServersURL, "Saved the server. It passed its trial.")
}

func showTrial(c *fiber.Ctx, server fleet.Status) error {
	return render(c, adminview.ServerTrial(viewOfServer(server)))
}

func (h *handlers) tryServer(c *fiber.Ctx) error {
	server, err := h.Servers.Try(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	if server.Trial.Failed() {
		return done(c, adminview.TrialURL(server.ID), "The trial is over.")
	}
	return done(c, adminview.TrialURL(server.ID), "“"+server.Title()+"” passed its trial.")
}

func postedServer(c *fiber.Ctx) (fleet.Change, error) {
	form := readForm(c)
	change := fleet.Change{
		Name:       new(form.Get("name")),
		URL:        optional(form, "url", form.Get),
		PublicHost: new(form.Get("public_host")),
		PublicPort: new(int(form.number("public_port"))),
		Capacity:   new(int(form.number("capacity"))),
		Draining:   new(form.ticked("draining")),
	}
	return change, form.err
}

func removeServerForm(c *fiber.Ctx, server fleet.Status) error {
	return render(c, adminview.RemoveServer(viewOfServer(server), ui.FormState{}))
}

func (h *handlers) removeServer(c *fiber.Ctx, server fleet.Status) error {
	dialog := about(viewOfServer(server), adminview.RemoveServer)
	if err := confirmed(c, server.Title()); err != nil {
		return refuse(c, err, dialog)
	}
	forget := readForm(c).ticked("forget")
	if err := h.Servers.Remove(c.UserContext(), request.Caller(c), server.ID, forget); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, ui.ServersURL, "Removed “"+server.Title()+"”.")
}
