package dashboard

import (
	"cmp"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/database"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listDatabases(c *fiber.Ctx) error {
	usage, err := h.Databases.Usage(c.UserContext(), request.Caller(c))
	projects, projectsErr := h.projects(c)
	if err := cmp.Or(err, projectsErr); err != nil {
		return err
	}
	overview := databaseview.Overview{
		SlotsUsed: int64(usage.Used.Slots), SlotLimit: int64(usage.Limits.Slots),
		StorageUsed: usage.Used.StorageBytes, StorageLimit: usage.Limits.StorageBytes,
		Total: len(usage.Databases), Query: strings.TrimSpace(c.Query("q")), Project: c.Query("project"), Projects: projects,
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
	form := readForm(c)
	req := database.Request{Name: strings.TrimSpace(form.Get("name")), Engine: form.Get("engine"), ProjectID: form.id("project"), IdempotencyKey: form.Get("once")}
	choices, err := h.choices(c)
	if err := cmp.Or(err, form.err); err != nil {
		return err
	}
	created, err := h.Databases.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, choices.View)
	}
	return done(c, databaseview.URL(created.ID.String()), "Created “"+created.Name+"”.")
}

func (h *handlers) choices(c *fiber.Ctx) (choices databaseview.Choices, err error) {
	for _, offer := range h.Fleet.Offers() {
		choices.Engines = append(choices.Engines, offer.Kind)
		choices.Bundled = choices.Bundled || offer.Bundled
	}
	choices.Projects, err = h.projects(c)
	return choices, err
}
