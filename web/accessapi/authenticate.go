package accessapi

import (
	"encoding/base64"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/request"
)

// auth takes Basic auth, a session token or a key with the access scope. Cookies count for
// nothing here.
func (a api) auth(c *fiber.Ctx) error {
	by, err := a.identify(c)
	if err != nil {
		return err
	}
	if err := by.RequireScope(store.ScopeAccess); err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

// authAnyScope is auth for the key routes, whose service decides between access and keys:manage.
func (a api) authAnyScope(c *fiber.Ctx) error {
	by, err := a.identify(c)
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

// optionalAuth is auth for a request that sends credentials, and lets one without any pass.
func (a api) optionalAuth(c *fiber.Ctx) error {
	if c.Get(fiber.HeaderAuthorization) == "" && request.Token(c) == "" {
		return c.Next()
	}
	return a.auth(c)
}

func (a api) identify(c *fiber.Ctx) (caller.Caller, error) {
	ctx := c.UserContext()
	if username, password, ok := basicAuth(c); ok {
		return a.Accounts.Authenticate(ctx, request.Credentials(c, username, password))
	}
	token := request.Token(c)
	switch {
	case token == "":
		return caller.Caller{}, fault.New(fault.Unauthenticated, "Authenticate with Basic auth, a login token or an API key.")
	case strings.HasPrefix(token, account.TokenPrefix):
		return a.Accounts.Resume(ctx, token, request.Address(c))
	default:
		return a.Keys.Authenticate(ctx, token, request.Address(c))
	}
}

func basicAuth(c *fiber.Ctx) (username, password string, ok bool) {
	scheme, encoded, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "basic") {
		return "", "", false
	}
	decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
	if err != nil {
		return "", "", false
	}
	return strings.Cut(string(decoded), ":")
}
