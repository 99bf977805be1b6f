// Package request reads what every surface needs from an HTTP request.
package request

import (
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
)

type callerKey struct{}

// SetCaller records who a route's authentication found.
func SetCaller(c *fiber.Ctx, by caller.Caller) { c.Locals(callerKey{}, by) }

// Admit counts an API request against its caller's rate limit, and passes it on to the handler.
func Admit(c *fiber.Ctx, rate quota.RateLimiter, by caller.Caller) error {
	allowance, err := rate.Admit(c.UserContext(), by)
	if allowance.Limit > 0 {
		c.Set("X-RateLimit-Limit", strconv.Itoa(allowance.Limit))
		c.Set("X-RateLimit-Remaining", strconv.Itoa(allowance.Remaining))
		c.Set("X-RateLimit-Reset", strconv.FormatInt(allowance.ResetAt.Unix(), 10))
	}
	if err != nil {
		return err
	}
	SetCaller(c, by)
	return c.Next()
}

// Caller is who is asking. On a route without authentication, its Account is zero.
func Caller(c *fiber.Ctx) caller.Caller {
	by, _ := c.Locals(callerKey{}).(caller.Caller)
	return by
}

// Credentials pairs a username and password with where the request came from.
func Credentials(c *fiber.Ctx, username, password string) account.Credentials {
	return account.Credentials{
		Username: strings.TrimSpace(username), Password: password,
		Address: Address(c), UserAgent: c.Get(fiber.HeaderUserAgent),
	}
}

// Token is the key or session token sent: after Bearer or Token, bare, or in X-API-Key.
func Token(c *fiber.Ctx) string {
	token := strings.TrimSpace(c.Get(fiber.HeaderAuthorization))
	switch scheme, rest, _ := strings.Cut(token, " "); strings.ToLower(scheme) {
	case "bearer", "token":
		token = strings.TrimSpace(rest)
	case "basic":
		token = ""
	}
	if token == "" {
		return strings.TrimSpace(c.Get("X-API-Key"))
	}
	return token
}

// ID reads the route's :id. A malformed one is zero, which no row has, so it is not found.
func ID(c *fiber.Ctx) id.ID {
	parsed, _ := id.Parse(c.Params("id"))
	return parsed
}

// IdempotencyKey is the header of that name.
func IdempotencyKey(c *fiber.Ctx) string { return c.Get("Idempotency-Key") }

// Status is the HTTP status of a failure.
func Status(err *fault.Error) int { return statuses[err.Kind] }

var statuses = map[fault.Kind]int{
	fault.Internal:         fiber.StatusInternalServerError,
	fault.Invalid:          fiber.StatusBadRequest,
	fault.Unauthenticated:  fiber.StatusUnauthorized,
	fault.Exhausted:        fiber.StatusPaymentRequired,
	fault.Forbidden:        fiber.StatusForbidden,
	fault.NotFound:         fiber.StatusNotFound,
	fault.MethodNotAllowed: fiber.StatusMethodNotAllowed,
	fault.Conflict:         fiber.StatusConflict,
	fault.TooLarge:         fiber.StatusRequestEntityTooLarge,
	fault.Unsupported:      fiber.StatusUnsupportedMediaType,
	fault.RateLimited:      fiber.StatusTooManyRequests,
	fault.Unavailable:      fiber.StatusServiceUnavailable,
}
