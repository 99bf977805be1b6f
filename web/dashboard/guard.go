package dashboard

import (
	"cmp"
	"net/url"
	"strings"
	"unicode"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const maxNextLength = 2048

// allowAnyone needs no login, but still refuses a post from another site.
func (h *handlers) allowAnyone(c *fiber.Ctx) error {
	if err := request.SameOrigin(c, h.publicURL); err != nil {
		return err
	}
	return c.Next()
}

func (h *handlers) requireLogin(c *fiber.Ctx) error {
	return h.require(func(caller.Caller) error { return nil })(c)
}

// require admits a login that passes check. The services check again; this keeps their forms from others.
func (h *handlers) require(check func(caller.Caller) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		if err := request.SameOrigin(c, h.publicURL); err != nil {
			return err
		}
		by, err := h.resume(c)
		if fault.Is(err, fault.Unauthenticated) {
			return redirect(c, loginURL(currentPage(c)))
		}
		if err != nil {
			return err
		}
		request.SetCaller(c, by)
		if err := cmp.Or(check(by), h.loadUsage(c)); err != nil {
			return err
		}
		return c.Next()
	}
}

func (h *handlers) resume(c *fiber.Ctx) (caller.Caller, error) {
	return h.Accounts.Resume(c.UserContext(), h.jar.Token(c), request.Address(c))
}

func loginURL(next string) string {
	if next == ui.DatabasesURL {
		return "/login"
	}
	return "/login?next=" + url.QueryEscape(next)
}

// currentPage is the page in the address bar, which for a post or a fragment is not the request's own URL.
func currentPage(c *fiber.Ctx) string {
	page := c.OriginalURL()
	if isFragment(c) {
		page = c.Get("HX-Current-URL")
	} else if c.Method() == fiber.MethodPost {
		page = c.Get(fiber.HeaderReferer)
	}
	u, err := url.Parse(page)
	if err != nil || u.Path == "" {
		return ui.DatabasesURL
	}
	return localPath(u.RequestURI(), ui.DatabasesURL)
}

// localPath is next if that stays on this site, and else fallback. Browsers read a backslash as a
// slash and skip tabs and line breaks, so those could smuggle in a host.
func localPath(next, fallback string) string {
	if len(next) > maxNextLength || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") ||
		strings.ContainsFunc(next, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) {
		return fallback
	}
	return next
}
