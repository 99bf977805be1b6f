package request

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/hosting/quota"
)

type callerKey struct{}

// SetCaller records who a route's authentication found.
func SetCaller(c *fiber.Ctx, by caller.Caller) { c.Locals(callerKey{}, by) }

// Caller is who is asking. On a route without authentication, its Account is zero.
func Caller(c *fiber.Ctx) caller.Caller {
	by, _ := c.Locals(callerKey{}).(caller.Caller)
	return by
}

// Admit counts an API request against its caller's rate limit, and passes it on to the handler.
func Admit(c *fiber.Ctx, rate quota.RateLimiter, by caller.Caller) error {
	allowance, err := rate.Admit(c.UserContext(), by)
	// A request that is refused gets these headers too.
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
