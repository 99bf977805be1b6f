package databaseapi

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

// answer sends data, unless the request failed.
func answer[T any](c *fiber.Ctx, status int, data T, err error) error {
	if err != nil {
		return err
	}
	return c.Status(status).JSON(struct {
		OK   bool `json:"ok"`
		Data T    `json:"data"`
	}{true, data})
}

// RenderError writes a failure in the envelope.
func RenderError(c *fiber.Ctx, err *fault.Error) error {
	return c.JSON(struct {
		OK    bool       `json:"ok"`
		Error string     `json:"error"`
		Code  fault.Code `json:"code,omitempty"`
	}{false, err.Message, err.Code})
}

// deleted answers a request that removed something.
func deleted(c *fiber.Ctx, what id.ID, err error) error {
	return answer(c, fiber.StatusOK, struct {
		ID id.ID `json:"id"`
	}{what}, err)
}

// instant is a time that JSON spells in UTC with milliseconds.
type instant time.Time

func (t instant) MarshalText() ([]byte, error) {
	return time.Time(t).UTC().AppendFormat(nil, "2006-01-02T15:04:05.000Z"), nil
}
