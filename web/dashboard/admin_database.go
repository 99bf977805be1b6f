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

// withShareable gives a handler the registered or provisioned database that the route's :id names.
func (h *handlers) withShareable(handle func(*fiber.Ctx, store.Shareable) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		db, err := h.External.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, db)
	}
}

func (h *handlers) listAllDatabases(c *fiber.Ctx) error {
	by := request.Caller(c)
	databases, err := h.External.List(c.UserContext(), by, askedPage(c))
	if err != nil {
		return err
	}
	databases, pages := trimPage(c, databases)
	list := adminview.DatabaseList{Pages: pages, CanRegister: by.IsAdmin()}
	for _, db := range databases {
		list.Databases = append(list.Databases, viewOfShareable(db, by))
	}
	return render(c, adminview.Databases(list))
}

func registerForm(c *fiber.Ctx) error {
	return render(c, adminview.Register(ui.Prefilled("engine", string(engine.Postgres))))
}

func (h *handlers) register(c *fiber.Ctx) error {
	change, err := postedRegistration(c)
	if err != nil {
		return refuse(c, err, adminview.Register)
	}
	if _, err := h.External.Register(c.UserContext(), request.Caller(c), change); err != nil {
		return refuse(c, err, adminview.Register)
	}
	return done(c, ui.AllDatabasesURL, "Saved the database.")
}

func editRegisteredForm(c *fiber.Ctx, db store.Shareable) error {
	form := ui.FormState{Values: url.Values{
		"name":          {db.Name},
		"description":   {db.Description},
		"host":          {db.Host},
		"port":          {strconv.Itoa(db.Port)},
		"database_name": {db.DatabaseName},
		"ssl_mode":      {db.SSLMode},
		"username":      {db.Username},
		"read_username": {db.ReadUsername},
	}}
	return render(c, adminview.EditRegistered(c.Path(), form))
}

func (h *handlers) editRegistered(c *fiber.Ctx) error {
	dialog := about(c.Path(), adminview.EditRegistered)
	change, err := postedRegistration(c)
	if err != nil {
		return refuse(c, err, dialog)
	}
	if _, err := h.External.Update(c.UserContext(), request.Caller(c), request.ID(c), change); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, ui.AllDatabasesURL, "Saved the database.")
}

func postedRegistration(c *fiber.Ctx) (external.Change, error) {
	form := readForm(c)
	change := external.Change{
		Name:         new(form.Get("name")),
		Description:  new(form.Get("description")),
		Engine:       optional(form, "engine", form.Get),
		Host:         new(form.Get("host")),
		Port:         new(int(form.number("port"))),
		DatabaseName: new(form.Get("database_name")),
		SSLMode:      new(form.Get("ssl_mode")),
		Username:     new(form.Get("username")),
		Password:     optional(form, "password", form.Get),
		ReadUsername: new(form.Get("read_username")),
		ReadPassword: optional(form, "read_password", form.Get),
	}
	return change, form.err
}

func unregisterForm(c *fiber.Ctx, db store.Shareable) error {
	return render(c, adminview.Unregister(viewOfShareable(db, request.Caller(c)), ui.FormState{}))
}

func (h *handlers) unregister(c *fiber.Ctx) error {
	if err := h.External.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.AllDatabasesURL, "Removed the database.")
}
