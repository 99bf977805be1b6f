package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/auditview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listAuditEvents(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := query.AuditFilter(askedPage(c))
	if query.Err != nil {
		return query.Err
	}
	events, eventsErr := h.Audit.List(c.UserContext(), request.Caller(c), filter)
	types, typesErr := h.Audit.Types(c.UserContext(), request.Caller(c))
	if err := cmp.Or(eventsErr, typesErr); err != nil {
		return err
	}
	options := []ui.Option{{Label: "All events"}}
	for _, name := range types {
		options = append(options, ui.Option{Value: name, Label: name})
	}
	events, pages := trimPage(c, events)
	return render(c, auditview.List(asked(c), options, events, pages))
}
