// Package request reads what every surface needs from an HTTP request.
package request

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
)

// ID reads the route's :id. A malformed one is zero, which no row has, so it is not found.
func ID(c *fiber.Ctx) id.ID {
	parsed, _ := id.Parse(c.Params("id"))
	return parsed
}

// IdempotencyKey is the header of that name.
func IdempotencyKey(c *fiber.Ctx) string { return c.Get("Idempotency-Key") }
