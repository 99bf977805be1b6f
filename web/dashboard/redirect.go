package dashboard

import (
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/ui"
)

const (
	flashCookie   = "cubby_flash"
	flashSeconds  = 60
	maxNextLength = 2048
)

// redirect loads another page, even when htmx asked for a fragment.
func redirect(c *fiber.Ctx, to string) error {
	if isFragment(c) {
		c.Set("HX-Redirect", to)
		return nil
	}
	return c.Redirect(to, fiber.StatusSeeOther)
}

func goTo(to string) fiber.Handler {
	return func(c *fiber.Ctx) error { return redirect(c, to) }
}

// done ends a change by going to a page, which shows the message once.
func done(c *fiber.Ctx, to, message string) error {
	c.Cookie(&fiber.Cookie{Name: flashCookie, Value: url.QueryEscape(message), MaxAge: flashSeconds, HTTPOnly: true})
	return redirect(c, to)
}

// takeFlash gives the message that done left, and clears it.
func takeFlash(c *fiber.Ctx) string {
	message, _ := url.QueryUnescape(c.Cookies(flashCookie)) // A mangled one is no message.
	if message != "" {
		c.Cookie(&fiber.Cookie{Name: flashCookie, Expires: time.Unix(1, 0), HTTPOnly: true})
	}
	return message
}

// loginURL is the login page, which returns to next.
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

// localPath is next if that stays on this site, and else fallback.
func localPath(next, fallback string) string {
	isPath := strings.HasPrefix(next, "/") && !strings.HasPrefix(next, "//")
	if !isPath || len(next) > maxNextLength || strings.ContainsFunc(next, canHideHost) {
		return fallback
	}
	return next
}

// canHideHost reports whether a character could turn a path into another site's address. Browsers
// read a backslash as a slash, and skip tabs and line breaks.
func canHideHost(r rune) bool { return r == '\\' || unicode.IsControl(r) }
