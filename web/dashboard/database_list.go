package dashboard

import (
	"cmp"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listDatabases(c *fiber.Ctx) error {
	usage, err := h.Databases.Usage(c.UserContext(), request.Caller(c))
	projects, projectsErr := h.projects(c)
	deleted, deletedErr := h.Backups.Deleted(c.UserContext(), request.Caller(c))
	if err := cmp.Or(err, projectsErr, deletedErr); err != nil {
		return err
	}
	overview := databaseview.Overview{
		SlotsUsed: int64(usage.Used.Slots), SlotLimit: int64(usage.Limits.Slots),
		StorageUsed: usage.Used.StorageBytes, StorageLimit: usage.Limits.StorageBytes,
		Total: len(usage.Databases), Query: strings.TrimSpace(c.Query("q")), Project: c.Query("project"), Projects: projects, Deleted: deleted,
	}
	var matches []databaseview.Database
	for _, d := range usage.Databases {
		inProject := overview.Project == "" || overview.Project == d.ProjectID.String()
		if inProject && strings.Contains(strings.ToLower(d.Name), strings.ToLower(overview.Query)) {
			matches = append(matches, viewOfDatabase(d))
		}
	}
	overview.Databases, overview.Pages = paginate(c, matches)
	return render(c, databaseview.List(overview))
}

func (h *handlers) newDatabaseForm(c *fiber.Ctx) error {
	choices, err := h.choices(c)
	if err != nil {
		return err
	}
	return render(c, choices.View(onceOnly()))
}

func (h *handlers) createDatabase(c *fiber.Ctx) error {
	choices, err := h.choices(c)
	if err != nil {
		return err
	}
	return h.create(c, database.Origin{}, choices.View)
}

// create makes the database that a form asks for. One that is being filled opens where that shows.
func (h *handlers) create(c *fiber.Ctx, origin database.Origin, dialog func(ui.FormState) ui.View) error {
	form := readForm(c)
	req := database.Request{Name: strings.TrimSpace(form.Get("name")), Engine: form.Get("engine"), ProjectID: form.id("project"), IdempotencyKey: form.Get("once")}
	if form.optional("ttlSeconds") != nil {
		req.TTLSeconds = new(form.number("ttlSeconds"))
	}
	if form.err != nil {
		return refuse(c, form.err, dialog)
	}
	req.Origin = origin
	created, err := h.Databases.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, dialog)
	}
	page := databaseview.URL(created.ID.String())
	if !created.OperationID.IsZero() {
		page = ui.DatabasesURL + "/operations/" + created.OperationID.String()
	}
	return done(c, page, "Created “"+created.Name+"”.")
}

func (h *handlers) choices(c *fiber.Ctx) (choices databaseview.Choices, err error) {
	for _, offer := range h.Servers.Offers() {
		choices.Engines = append(choices.Engines, offer.Kind)
		choices.Bundled = choices.Bundled || offer.Bundled
	}
	choices.Projects, err = h.projects(c)
	return choices, err
}
