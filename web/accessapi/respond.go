package accessapi

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// namedErrors are the failures whose "error" field is a fixed word, with the prose in "message".
var namedErrors = map[fault.Code]string{
	fault.CodeAuthRateLimited:        "auth_rate_limited",
	fault.CodePasswordChangeRequired: "password_change_required",
	fault.CodeRateLimited:            "rate_limit_exceeded",
	fault.CodeWeakPassword:           "weak_password",
}

// RenderError writes a failure in the access API's form.
func RenderError(c *fiber.Ctx, err *fault.Error) error {
	body := struct {
		Error      string     `json:"error"`
		Message    string     `json:"message,omitempty"`
		Code       fault.Code `json:"code,omitempty"`
		RetryAfter int        `json:"retry_after,omitempty"`
	}{Error: err.Message, Code: err.Code, RetryAfter: int(err.RetryAfter.Seconds())}
	if name, ok := namedErrors[err.Code]; ok {
		body.Error, body.Message, body.Code = name, err.Message, ""
	}
	return c.JSON(body)
}

// confirm answers a request that has nothing to return.
func confirm(c *fiber.Ctx, message string, err error) error {
	if err != nil {
		return err
	}
	return c.JSON(struct {
		Message string `json:"message"`
	}{message})
}

// instant is a time that JSON spells in UTC, to the store's precision, so that it can be sent
// back as a filter.
type instant time.Time

func (t instant) MarshalText() ([]byte, error) { return time.Time(t).UTC().MarshalText() }

// answer sends body, unless the request failed.
func answer[T any](c *fiber.Ctx, status int, body T, err error) error {
	if err != nil {
		return err
	}
	return c.Status(status).JSON(body)
}
