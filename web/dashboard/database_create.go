package dashboard

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) newDatabaseDialog(c *fiber.Ctx) (formView, error) {
	projects, err := h.projects(c)
	if err != nil {
		return nil, err
	}
	choices := databaseview.Choices{Projects: projects, MaxNameLength: database.MaxNameLength}
	for _, offer := range h.Servers.Offers() {
		choices.Engines = append(choices.Engines, offer.Kind)
		choices.Bundled = choices.Bundled || offer.Bundled
	}
	return about(choices, databaseview.Create), nil
}

func (h *handlers) newDatabaseForm(c *fiber.Ctx) error {
	dialog, err := h.newDatabaseDialog(c)
	if err != nil {
		return err
	}
	return render(c, dialog(onceOnly()))
}

func (h *handlers) createDatabase(c *fiber.Ctx) error {
	dialog, err := h.newDatabaseDialog(c)
	if err != nil {
		return err
	}
	return h.create(c, database.Origin{}, dialog)
}

func cloneForm(c *fiber.Ctx, d databaseview.Database) error {
	return render(c, databaseview.Clone(d, suggestName(d.Name+"-copy")))
}

func (h *handlers) clone(c *fiber.Ctx, d databaseview.Database) error {
	return h.create(c, database.Origin{CloneOf: d.ID}, about(d, databaseview.Clone))
}

func restoreForm(c *fiber.Ctx, b databaseview.Backup) error {
	name := b.DatabaseName
	if !b.Last { // Only a deleted database's name is free.
		name += "-restored"
	}
	return render(c, databaseview.Restore(b, suggestName(name)))
}

func (h *handlers) restore(c *fiber.Ctx, b databaseview.Backup) error {
	return h.create(c, database.Origin{FromBackup: b.ID}, about(b, databaseview.Restore))
}

func suggestName(name string) ui.FormState {
	form := onceOnly()
	form.Values.Set("name", name)
	return form
}

// create makes the database that a form asks for, and opens it. A clone or a restore opens the page
// of its progress instead.
func (h *handlers) create(c *fiber.Ctx, origin database.Origin, dialog formView) error {
	form := readForm(c)
	req := database.Request{
		Name:           strings.TrimSpace(form.Get("name")),
		Engine:         form.Get("engine"),
		Collation:      form.Get("collation"),
		ProjectID:      form.id("project"),
		Origin:         origin,
		TTLSeconds:     optional(form, "ttlSeconds", form.number),
		IdempotencyKey: form.Get("once"),
	}
	if form.err != nil {
		return refuse(c, form.err, dialog)
	}
	created, err := h.Databases.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, dialog)
	}
	page := databaseview.URL(created.ID)
	if !created.OperationID.IsZero() {
		page = databaseview.OperationURL(created.OperationID)
	}
	return done(c, page, "Created “"+created.Name+"”.")
}
