package databaseapi

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

type successJSON[T any] struct {
	OK   bool `json:"ok"`
	Data T    `json:"data"`
}

// answer sends data in the envelope.
func answer[T any](c *fiber.Ctx, status int, data T) error {
	return c.Status(status).JSON(successJSON[T]{OK: true, Data: data})
}

type failureJSON struct {
	OK    bool       `json:"ok"`
	Error string     `json:"error"`
	Code  fault.Code `json:"code,omitempty"`
}

// RenderError writes a failure in the envelope.
func RenderError(c *fiber.Ctx, err *fault.Error) error {
	return c.JSON(failureJSON{OK: false, Error: err.Message, Code: err.Code})
}

// removedJSON answers a request that deleted something.
type removedJSON struct {
	ID id.ID `json:"id"`
}

const instantLayout = "2006-01-02T15:04:05.000Z"

// instant is a time that JSON spells in UTC with milliseconds.
type instant time.Time

func (t instant) MarshalText() ([]byte, error) {
	return time.Time(t).UTC().AppendFormat(nil, instantLayout), nil
}
