package dashboard

import (
	"context"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) mountStorage(databases fiber.Router) {
	member := h.requireLogin
	databases.Get("/:id/storage", member, h.withDatabase(h.showStorage))
	databases.Post("/:id/storage/measure", member, h.measure)
	databases.Post("/:id/storage/reclaim", member, h.reclaim)
	databases.Get("/:id/storage/empty", member, h.withDatabase(freeTableForm("Empty")))
	databases.Post("/:id/storage/empty", member, h.withDatabase(freeTable("Empty", "Emptied", h.Space.EmptyTable)))
	databases.Get("/:id/storage/drop", member, h.withDatabase(freeTableForm("Drop")))
	databases.Post("/:id/storage/drop", member, h.withDatabase(freeTable("Drop", "Dropped", h.Space.DropTable)))
}

// tabURL is the address of a tab of the database that the route's :id names.
func tabURL(c *fiber.Ctx, tab string) string {
	return databaseview.URL(request.ID(c).String()) + "/" + tab
}

func (h *handlers) showStorage(c *fiber.Ctx, d databaseview.Database) error {
	report, err := h.Space.Report(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	var pages ui.Pages
	report.Tables, pages = paginate(c, report.Tables)
	return render(c, databaseview.Storage(d, report, pages))
}

func (h *handlers) measure(c *fiber.Ctx) error {
	if err := h.Space.Measure(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, tabURL(c, "storage"), "Measured.")
}

func (h *handlers) reclaim(c *fiber.Ctx) error {
	if err := h.Space.StartReclaim(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, tabURL(c, "storage"), "Reclaiming space.")
}

func askedTable(c *fiber.Ctx) engine.Table {
	return engine.Table{Schema: c.Query("schema"), Name: c.Query("table")}
}

func freeTableForm(verb string) databaseHandler {
	return func(c *fiber.Ctx, d databaseview.Database) error {
		return render(c, databaseview.FreeTable(d, verb, c.OriginalURL(), askedTable(c), ui.FormState{}))
	}
}

func freeTable(verb, past string, free func(context.Context, caller.Caller, id.ID, engine.Table, bool) error) databaseHandler {
	return func(c *fiber.Ctx, d databaseview.Database) error {
		table := askedTable(c)
		err := confirmed(c, table.Name)
		if err == nil {
			err = free(c.UserContext(), request.Caller(c), request.ID(c), table, readForm(c).ticked("force"))
		}
		if err != nil {
			return refuse(c, err, func(form ui.FormState) ui.View { return databaseview.FreeTable(d, verb, c.OriginalURL(), table, form) })
		}
		return done(c, tabURL(c, "storage"), past+" “"+table.Label()+"”.")
	}
}
