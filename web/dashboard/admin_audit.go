package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/auditview"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listAuditEvents(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := query.AuditFilter(askedPage(c))
	if query.Err != nil {
		return query.Err
	}
	events, err := h.Audit.List(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return err
	}
	types, err := h.Audit.Types(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	events, pages := trimPage(c, events)
	return render(c, auditview.List(auditview.Trail{
		Filters: askedFilters(c),
		Types:   types,
		Events:  viewsOf(events, viewOfEvent),
		Pages:   pages,
	}))
}
