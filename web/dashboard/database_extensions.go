package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// extensionsTab shows why there is no list, if the database is missing or being loaded, or its server is down.
func (h *handlers) extensionsTab(c *fiber.Ctx, d databaseview.Database) (formView, error) {
	listed, err := h.Extensions.List(c.UserContext(), request.Caller(c), d.ID)
	list := databaseview.ExtensionList{Database: d, Extensions: listed}
	switch {
	case fault.Is(err, fault.Conflict), fault.Is(err, fault.Unavailable):
		list.Problem = fault.From(err).Message
	case err != nil:
		return nil, err
	}
	return about(list, databaseview.Extensions), nil
}

func (h *handlers) showExtensions(c *fiber.Ctx, d databaseview.Database) error {
	tab, err := h.extensionsTab(c, d)
	if err != nil {
		return err
	}
	return render(c, tab(ui.FormState{}))
}

func (h *handlers) addExtension(c *fiber.Ctx, d databaseview.Database) error {
	name := posted(c).Get("name")
	_, failure := h.Extensions.Add(c.UserContext(), request.Caller(c), d.ID, name)
	if failure == nil {
		return done(c, tabURL(c, "extensions"), "Added "+name+".")
	}
	tab, err := h.extensionsTab(c, d)
	if err != nil {
		return failure
	}
	return refuse(c, failure, tab)
}
