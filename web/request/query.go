package request

import (
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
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

// Int reads a whole number of minimum or more; an absent one is fallback.
func (q *Query) Int(name string, fallback, minimum int) int {
	text := q.c.Query(name)
	if text == "" {
		return fallback
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || int(n) < minimum {
		q.fail(name, "a whole number of "+strconv.Itoa(minimum)+" or more")
	}
	return int(n)
}

// Page reads limit and offset. A limit above the maximum is the maximum.
func (q *Query) Page() store.Page {
	limit := q.Int("limit", defaultLimit, 1)
	offset := q.Int("offset", 0, 0)
	return store.Page{Limit: min(limit, maxLimit), Offset: offset}
}

// ID reads an id in either spelling; an absent one is zero.
func (q *Query) ID(name string) id.ID {
	text := q.c.Query(name)
	if text == "" {
		return id.ID{}
	}
	parsed, ok := id.Parse(text)
	if !ok {
		q.fail(name, "a UUID or a ULID")
	}
	return parsed
}

// Bool reads true or false; an absent one is false.
func (q *Query) Bool(name string) bool {
	value, err := strconv.ParseBool(q.c.Query(name, "false"))
	if err != nil {
		q.fail(name, "true or false")
	}
	return value
}

// Period reads start_time and end_time.
func (q *Query) Period() store.Period {
	return store.Period{Start: q.time("start_time"), End: q.time("end_time")}
}

func (q *Query) time(name string) time.Time {
	text := q.c.Query(name)
	if text == "" {
		return time.Time{}
	}
	// The + of an offset arrives as a space unless it was escaped.
	t, ok := parseTime(strings.ReplaceAll(text, " ", "+"))
	if !ok {
		q.fail(name, timeSpelling)
	}
	return t
}

// AuditFilter reads the filters of the audit trail.
func (q *Query) AuditFilter(page store.Page) store.AuditFilter {
	return store.AuditFilter{
		Type:        q.c.Query("event_type"),
		Account:     q.ID("user_id"),
		PerformedBy: q.ID("performed_by"),
		Period:      q.Period(),
		Page:        page,
	}
}

// GrantScope reads user_id and database_id.
func (q *Query) GrantScope() store.GrantScope {
	return store.GrantScope{User: q.ID("user_id"), Database: q.ID("database_id")}
}

// LogFilter reads the filters of the query log.
func (q *Query) LogFilter(page store.Page) store.LogFilter {
	return store.LogFilter{
		GrantScope: q.GrantScope(),
		Connection: q.ID("connection_id"),
		Period:     q.Period(),
		Page:       page,
	}
}
