package dashboard

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/database"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listDatabases(c *fiber.Ctx) error {
	usage, err := h.Databases.Usage(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	overview := databaseview.Overview{
		SlotsUsed: int64(usage.Used.Slots), SlotLimit: int64(usage.Limits.Slots),
		StorageUsed: usage.Used.StorageBytes, StorageLimit: usage.Limits.StorageBytes,
		Total: len(usage.Databases), Query: strings.TrimSpace(c.Query("q")),
	}
	var matches []databaseview.Database
	for _, d := range usage.Databases {
		if strings.Contains(strings.ToLower(d.Name), strings.ToLower(overview.Query)) {
			matches = append(matches, viewOfDatabase(d))
		}
	}
	overview.Databases, overview.Pages = paginate(c, matches)
	return render(c, databaseview.List(overview))
}

func (h *handlers) newDatabaseForm(c *fiber.Ctx) error {
	return render(c, h.newDatabaseView(ui.FormState{}))
}

func (h *handlers) createDatabase(c *fiber.Ctx) error {
	form := posted(c)
	created, err := h.Databases.Create(c.UserContext(), request.Caller(c),
		database.Request{Name: strings.TrimSpace(form.Get("name")), Engine: form.Get("engine")})
	if err != nil {
		return refuse(c, err, h.newDatabaseView)
	}
	return done(c, databaseview.URL(created.ID.String()), "Created “"+created.Name+"”.")
}

func (h *handlers) newDatabaseView(form ui.FormState) ui.View {
	var choices databaseview.Choices
	for _, offer := range h.Fleet.Offers() {
		choices.Engines = append(choices.Engines, offer.Kind)
		choices.Bundled = choices.Bundled || offer.Bundled
	}
	return databaseview.Create(choices, form)
}
