package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// RenderError shows a failure: in the form that was refused, else as a flash over the page, else as a page.
func RenderError(c *fiber.Ctx, err *fault.Error) error {
	c.Status(request.Status(err))
	if view, ok := c.Locals(refusedKey{}).(ui.View); ok {
		return render(c, view)
	}
	if isFragment(c) {
		c.Set("HX-Retarget", "#flashes")
		c.Set("HX-Reswap", "innerHTML")
		c.Set("HX-Reselect", ".flash")
		return render(c, ui.View{Body: ui.Flash(ui.Failure, err.Message)})
	}
	view := ui.ErrorView(errorTitle(err.Kind), err.Message)
	view.Solo = request.Caller(c).Session == nil
	return render(c, view)
}

func errorTitle(kind fault.Kind) string {
	switch kind {
	case fault.NotFound:
		return "Nothing here"
	case fault.Forbidden, fault.Unauthenticated:
		return "Not allowed"
	case fault.Internal, fault.Unavailable:
		return "Something went wrong"
	default:
		return "That did not work"
	}
}
