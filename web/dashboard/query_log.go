package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// queryPage lists the queries that the request asks for, on one database unless that is zero.
func (h *handlers) queryPage(c *fiber.Ctx, database id.ID) ([]querylog.Query, ui.Pages, error) {
	query := request.NewQuery(c)
	filter := query.LogFilter(askedPage(c))
	if filter.Database = cmp.Or(database, filter.Database); query.Err != nil {
		return nil, ui.Pages{}, query.Err
	}
	queries, err := h.Log.Queries(c.UserContext(), request.Caller(c), filter)
	queries, pages := trimPage(c, queries)
	return queries, pages, err
}

func (h *handlers) showActivity(c *fiber.Ctx, d databaseview.Database) error {
	queries, pages, queriesErr := h.queryPage(c, request.ID(c))
	connections, err := h.Log.Connections(c.UserContext(), request.Caller(c), store.GrantScope{Database: request.ID(c)}, store.Page{Limit: latestConnections})
	if err := cmp.Or(queriesErr, err); err != nil {
		return err
	}
	return render(c, databaseview.Tab(d, "Activity", shareview.Activity(tabURL(c, "activity"), connections, queries, pages)))
}

func (h *handlers) listQueries(c *fiber.Ctx) error {
	queries, pages, err := h.queryPage(c, id.ID{})
	if err != nil {
		return err
	}
	return render(c, shareview.Queries(asked(c), queries, pages))
}

func (h *handlers) listConnections(c *fiber.Ctx) error {
	connections, err := h.Log.Connections(c.UserContext(), request.Caller(c), store.GrantScope{}, askedPage(c))
	if err != nil {
		return err
	}
	return render(c, shareview.Connections(trimPage(c, connections)))
}

func (h *handlers) showQuery(c *fiber.Ctx) error {
	q, rows, err := h.Log.Rows(c.UserContext(), request.Caller(c), request.ID(c), askedPage(c))
	if fault.Is(err, fault.Forbidden) {
		err = fault.Missing("Query")
	}
	if err != nil {
		return err
	}
	back := ui.Link{Label: "Activity", URL: databaseview.URL(q.DatabaseID.String()) + "/activity"}
	if request.Caller(c).IsObserver() {
		back = ui.Link{Label: "Queries", URL: ui.QueriesURL}
	}
	rows, pages := trimPage(c, rows)
	return render(c, shareview.Query(back, q, rows, pages))
}
