package request

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
)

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
