package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const latestConnections = 5

// queryPage lists the queries that the request asks for, on one database unless that is zero.
func (h *handlers) queryPage(c *fiber.Ctx, databaseID id.ID) ([]shareview.Query, ui.Pages, error) {
	query := request.NewQuery(c)
	filter := query.LogFilter(askedPage(c))
	if query.Err != nil {
		return nil, ui.Pages{}, query.Err
	}
	filter.Database = cmp.Or(databaseID, filter.Database)
	queries, err := h.Log.Queries(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return nil, ui.Pages{}, err
	}
	queries, pages := trimPage(c, queries)
	return viewsOf(queries, viewOfQuery), pages, nil
}

func (h *handlers) showActivity(c *fiber.Ctx, d databaseview.Database) error {
	queries, pages, err := h.queryPage(c, d.ID)
	if err != nil {
		return err
	}
	scope := store.GrantScope{Database: d.ID}
	connections, err := h.Log.Connections(c.UserContext(), request.Caller(c), scope, store.Page{Limit: latestConnections})
	if err != nil {
		return err
	}
	activity := shareview.Activity(tabURL(c, "activity"), viewsOf(connections, viewOfConnection), queries, pages)
	return render(c, databaseview.Tab(d, "Activity", activity))
}

func (h *handlers) listQueries(c *fiber.Ctx) error {
	queries, pages, err := h.queryPage(c, id.ID{})
	if err != nil {
		return err
	}
	return render(c, shareview.Queries(askedFilters(c), queries, pages))
}

func (h *handlers) listConnections(c *fiber.Ctx) error {
	connections, err := h.Log.Connections(c.UserContext(), request.Caller(c), store.GrantScope{}, askedPage(c))
	if err != nil {
		return err
	}
	connections, pages := trimPage(c, connections)
	return render(c, shareview.Connections(viewsOf(connections, viewOfConnection), pages))
}

func (h *handlers) showQuery(c *fiber.Ctx) error {
	query, rows, err := h.Log.Rows(c.UserContext(), request.Caller(c), request.ID(c), askedPage(c))
	if fault.Is(err, fault.Forbidden) {
		return fault.Missing("Query")
	}
	if err != nil {
		return err
	}
	back := ui.Link{Label: "Activity", URL: databaseview.URL(query.DatabaseID) + "/activity"}
	if request.Caller(c).IsObserver() {
		back = ui.Link{Label: "Queries", URL: ui.QueriesURL}
	}
	rows, pages := trimPage(c, rows)
	return render(c, shareview.QueryPage(back, viewOfQuery(query), viewOfRows(rows), pages))
}
