package request

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// Query reads a request's parameters and remembers the first bad one in Err.
type Query struct {
	c   *fiber.Ctx
	Err error
}

// NewQuery starts reading.
func NewQuery(c *fiber.Ctx) *Query { return &Query{c: c} }

func (q *Query) fail(name, want string) {
	if q.Err == nil {
		q.Err = fault.Field(name, "%s must be %s.", name, want)
	}
}

// Int reads a whole number of at least least.
func (q *Query) Int(name string, fallback, least int) int {
	text := q.c.Query(name)
	if text == "" {
		return fallback
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || int(n) < least {
		q.fail(name, "a whole number of "+strconv.Itoa(least)+" or more")
	}
	return int(n)
}

// Page reads limit and offset. A limit above the maximum is the maximum.
func (q *Query) Page() store.Page {
	return store.Page{Limit: min(q.Int("limit", defaultLimit, 1), maxLimit), Offset: q.Int("offset", 0, 0)}
}
