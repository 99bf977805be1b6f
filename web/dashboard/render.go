package dashboard

import (
	"context"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// isFragment reports whether the answer goes into a page that is already shown.
func isFragment(c *fiber.Ctx) bool { return c.Get("HX-Request") == "true" }

// render sends the view's body to htmx, and a whole page to anyone else.
func render(c *fiber.Ctx, view ui.View) error {
	c.Type("html", "utf-8")
	c.Response().ResetBody()
	// An error is rendered after the request's context has ended, and templ would refuse it.
	ctx := context.WithoutCancel(c.UserContext())
	if isFragment(c) {
		return view.Body.Render(ctx, c)
	}
	by := request.Caller(c)
	frame := ui.Frame{
		Path:   c.Path(),
		Viewer: ui.Viewer{Name: by.Account.Username, Plan: by.Account.Tier.Title(), Rank: rankOf(by)},
		Flash:  takeFlash(c),
	}
	if usage, ok := c.Locals(usageKey{}).(database.Usage); ok {
		frame.StorageUsed, frame.StorageLimit = usage.Used.StorageBytes, usage.Limits.StorageBytes
	}
	return ui.Document(frame, view).Render(ctx, c)
}

type usageKey struct{}

// loadUsage gives a whole page what its storage banner needs.
func (h *handlers) loadUsage(c *fiber.Ctx) error {
	if isFragment(c) {
		return nil
	}
	usage, err := h.Databases.Totals(c.UserContext(), request.Caller(c), request.Caller(c).Account)
	c.Locals(usageKey{}, usage)
	return err
}

func rankOf(by caller.Caller) ui.Rank {
	switch {
	case by.IsAdmin():
		return ui.Admin
	case by.IsObserver():
		return ui.Observer
	}
	return ui.Member
}

// redirect loads another page, even when htmx asked for a fragment.
func redirect(c *fiber.Ctx, url string) error {
	if isFragment(c) {
		c.Set("HX-Redirect", url)
		return nil
	}
	return c.Redirect(url, fiber.StatusSeeOther)
}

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
