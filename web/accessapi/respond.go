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

type failureJSON struct {
	Error      string     `json:"error"`
	Message    string     `json:"message,omitempty"`
	Code       fault.Code `json:"code,omitempty"`
	RetryAfter int        `json:"retry_after,omitempty"`
}

// RenderError writes a failure in the access API's form.
func RenderError(c *fiber.Ctx, err *fault.Error) error {
	retryAfter := int(err.RetryAfter.Seconds())
	if name, ok := namedErrors[err.Code]; ok {
		return c.JSON(failureJSON{Error: name, Message: err.Message, RetryAfter: retryAfter})
	}
	return c.JSON(failureJSON{Error: err.Message, Code: err.Code, RetryAfter: retryAfter})
}

func missingField(name string) error {
	return fault.Field(name, "%s is required.", name)
}

// messageJSON answers a request that has nothing to return.
type messageJSON struct {
	Message string `json:"message"`
}

// instant is a time that JSON spells in UTC, to the store's precision, so that it can be sent
// back as a filter.
type instant time.Time

func (t instant) MarshalText() ([]byte, error) { return time.Time(t).UTC().MarshalText() }
