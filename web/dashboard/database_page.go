package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/web/request"
)

// withDatabase gives a handler the caller's database that the route's :id names.
func (h *handlers) withDatabase(handle func(*fiber.Ctx, databaseview.Database) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		d, err := h.Databases.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, viewOfDatabase(d))
	}
}

// tabURL is the address of a tab of the database that the route's :id names.
func tabURL(c *fiber.Ctx, tab string) string { return databaseview.URL(request.ID(c)) + "/" + tab }
