package dashboard

import (
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listAllDatabases(c *fiber.Ctx) error {
	databases, err := h.External.List(c.UserContext(), request.Caller(c), askedPage(c))
	if err != nil {
		return err
	}
	databases, pages := trimPage(c, databases)
	return render(c, adminview.Databases(databases, pages, request.Caller(c).IsAdmin()))
}

// withRegistered gives a handler the database that the route's :id names.
func (h *handlers) withRegistered(handle func(*fiber.Ctx, store.Shareable) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		db, err := h.External.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, db)
	}
}

func registerDialog(c *fiber.Ctx) func(ui.FormState) ui.View {
	return func(form ui.FormState) ui.View {
		return adminview.Register(c.Path(), c.Params("id") == "", engine.SSLModes, form)
	}
}

func registerForm(c *fiber.Ctx) error {
	return render(c, registerDialog(c)(ui.Prefilled("engine", string(engine.Postgres))))
}

func editRegisteredForm(c *fiber.Ctx, db store.Shareable) error {
	return render(c, registerDialog(c)(ui.FormState{Values: url.Values{
		"name": {db.Name}, "description": {db.Description}, "host": {db.Host}, "port": {strconv.Itoa(db.Port)},
		"database_name": {db.DatabaseName}, "username": {db.Username}, "read_username": {db.ReadUsername}, "ssl_mode": {db.SSLMode},
	}}))
}

func (h *handlers) saveRegistered(c *fiber.Ctx) error {
	form := readForm(c)
	change := external.Change{
		Name: new(form.Get("name")), Description: new(form.Get("description")), Engine: form.optional("engine"),
		Host: new(form.Get("host")), Port: new(int(form.number("port"))), DatabaseName: new(form.Get("database_name")), SSLMode: new(form.Get("ssl_mode")),
		Username: new(form.Get("username")), Password: form.optional("password"), ReadUsername: new(form.Get("read_username")), ReadPassword: form.optional("read_password"),
	}
	err := form.err
	if err == nil && c.Params("id") == "" {
		_, err = h.External.Register(c.UserContext(), request.Caller(c), change)
	} else if err == nil {
		_, err = h.External.Update(c.UserContext(), request.Caller(c), request.ID(c), change)
	}
	if err != nil {
		return refuse(c, err, registerDialog(c))
	}
	return done(c, ui.AllDatabasesURL, "Saved the database.")
}

func unregisterForm(c *fiber.Ctx, db store.Shareable) error {
	return render(c, adminview.Unregister(db, ui.FormState{}))
}

func (h *handlers) unregister(c *fiber.Ctx) error {
	if err := h.External.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.AllDatabasesURL, "Removed the database.")
}
