package dashboard

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

type databaseHandler func(*fiber.Ctx, databaseview.Database) error

// withDatabase gives a handler the caller's database that the route's :id names.
func (h *handlers) withDatabase(handle databaseHandler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		d, err := h.Databases.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, viewOfDatabase(d))
	}
}

func viewOfDatabase(d database.Database) databaseview.Database {
	return databaseview.Database{
		ID: d.ID.String(), Name: d.Name, Status: string(d.Status), SizeBytes: d.SizeBytes, CreatedAt: d.CreatedAt, Bundled: d.Bundled,
		Project: d.ProjectID.String(), LoginLocked: d.LoginLocked, Loading: d.Loading, ExpiresAt: ui.OrNever(d.ExpiresAt), MeasuredAt: ui.OrNever(d.SizeRefreshedAt),
		Login: engine.Login{Kind: d.Engine, Host: d.Host, Port: d.Port, Database: d.DBName, User: d.DBUser},
	}
}

func showCredentials(c *fiber.Ctx, d databaseview.Database) error {
	if isFragment(c) && c.FormValue("on") == databaseview.OnCard {
		return render(c, databaseview.CardCredentials(d))
	}
	return render(c, databaseview.Connect(d, c.FormValue("client")))
}

func (h *handlers) showSettings(c *fiber.Ctx, d databaseview.Database) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	return render(c, databaseview.Settings(d, projects))
}

func (h *handlers) revealPassword(c *fiber.Ctx) error {
	revealed, err := h.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	d := viewOfDatabase(revealed.Database)
	d.Login = revealed.Login
	return showCredentials(c, d)
}

// copySecret gives a Copy button the real text behind a mask.
func (h *handlers) copySecret(c *fiber.Ctx) error {
	revealed, err := h.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	parts := map[string]string{"password": revealed.Login.Password, "url": revealed.Login.URL()}
	for _, s := range revealed.Login.Snippets() {
		parts[s.ID] = s.Code
	}
	text, ok := parts[c.Params("part")]
	if !ok {
		return fault.Missing("Snippet")
	}
	return c.Type("txt", "utf-8").SendString(text)
}

func rotatePasswordForm(c *fiber.Ctx, d databaseview.Database) error {
	return render(c, databaseview.Rotate(d, ui.Prefilled("next", c.Query("next"))))
}

func (h *handlers) rotatePassword(c *fiber.Ctx, d databaseview.Database) error {
	if _, err := h.Databases.Rotate(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return databaseview.Rotate(d, form) })
	}
	return done(c, localPath(posted(c).Get("next"), databaseview.URL(d.ID)), "“"+d.Name+"” has a new password.")
}

func deleteDatabaseForm(c *fiber.Ctx, d databaseview.Database) error {
	return render(c, databaseview.Delete(d, ui.FormState{}))
}

func (h *handlers) deleteDatabase(c *fiber.Ctx, d databaseview.Database) error {
	err := confirmed(c, d.Name)
	if err == nil {
		err = h.Databases.Delete(c.UserContext(), request.Caller(c), request.ID(c), readForm(c).ticked("erase"))
	}
	if err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return databaseview.Delete(d, form) })
	}
	return done(c, ui.DatabasesURL, "Deleted “"+d.Name+"”.")
}

func (h *handlers) checkDatabase(c *fiber.Ctx) error {
	repaired, err := h.Databases.Check(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	message := "All is well: the login and its rights on the database are exactly as intended."
	if len(repaired) > 0 {
		message = "Repaired: " + strings.Join(repaired, "; ") + "."
	}
	return done(c, databaseview.URL(request.ID(c).String()), message)
}
