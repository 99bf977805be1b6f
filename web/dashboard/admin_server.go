package dashboard

import (
	"cmp"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listServers(c *fiber.Ctx) error {
	servers, serversErr := h.Servers.List(c.UserContext(), request.Caller(c))
	findings, findingsErr := h.Drift.Findings(c.UserContext(), request.Caller(c), askedPage(c))
	if err := cmp.Or(serversErr, findingsErr); err != nil {
		return err
	}
	findings, pages := trimPage(c, findings)
	return render(c, adminview.Servers(servers, findings, pages))
}

func (h *handlers) sweepServers(c *fiber.Ctx) error {
	if err := h.Drift.SweepNow(c.UserContext(), request.Caller(c)); err != nil {
		return err
	}
	return done(c, ui.ServersURL, "A sweep has begun. Reload in a moment to see what it finds.")
}

// withServer gives a handler the server that the route's :id names, or a zero one if it has no :id.
func (h *handlers) withServer(handle func(*fiber.Ctx, fleet.Status) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		if c.Params("id") == "" {
			return handle(c, fleet.Status{Server: store.Server{Capacity: fleet.DefaultCapacity}})
		}
		server, err := h.Servers.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, server)
	}
}

func serverForm(c *fiber.Ctx, server fleet.Status) error {
	form := url.Values{
		"name": {server.Name}, "public_host": {server.PublicHost},
		"capacity": {strconv.Itoa(server.Capacity)}, "draining": {strconv.FormatBool(server.Draining)},
	}
	if server.PublicPort != 0 {
		form.Set("public_port", strconv.Itoa(server.PublicPort))
	}
	return render(c, adminview.Server(c.Path(), server, ui.FormState{Values: form}))
}

func (h *handlers) saveServer(c *fiber.Ctx, server fleet.Status) error {
	form := readForm(c)
	change := fleet.Change{
		Name: new(form.Get("name")), URL: form.optional("url"), PublicHost: new(form.Get("public_host")), PublicPort: new(int(form.number("public_port"))),
		Capacity: new(int(form.number("capacity"))), Draining: new(form.ticked("draining")),
	}
	err := form.err
	if err == nil && server.ID.IsZero() {
		_, err = h.Servers.Add(c.UserContext(), request.Caller(c), change)
	} else if err == nil {
		_, err = h.Servers.Update(c.UserContext(), request.Caller(c), server.ID, change)
	}
	if err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return adminview.Server(c.Path(), server, form) })
	}
	return done(c, ui.ServersURL, "Saved the server.")
}

func removeServerForm(c *fiber.Ctx, server fleet.Status) error {
	return render(c, adminview.RemoveServer(server, ui.FormState{}))
}

func (h *handlers) removeServer(c *fiber.Ctx, server fleet.Status) error {
	err := confirmed(c, server.Title())
	if err == nil {
		err = h.Servers.Remove(c.UserContext(), request.Caller(c), server.ID, readForm(c).ticked("forget"))
	}
	if err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return adminview.RemoveServer(server, form) })
	}
	return done(c, ui.ServersURL, "Removed “"+server.Title()+"”.")
}
