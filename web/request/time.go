package request

import (
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
)

const timeSpelling = "a time with its zone, such as 2030-01-31T12:00:00Z, or a date"

// timeLayouts are RFC 3339, the same without seconds or without the colon in its zone, and a date.
var timeLayouts = []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05Z0700", time.DateOnly}

// parseTime reads RFC 3339, or a date as its first moment in UTC. A time without a zone is
// ambiguous, so it is refused.
func parseTime(text string) (time.Time, bool) {
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, strings.ToUpper(text)); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// Time is a time in a JSON body. A pointer to one converts to a *time.Time.
type Time time.Time

// UnmarshalJSON says what is wrong with a time that it cannot read.
func (t *Time) UnmarshalJSON(data []byte) error {
	parsed, ok := parseTime(strings.Trim(string(data), `"`))
	if !ok {
		return fault.New(fault.Invalid, "A time must be %s.", timeSpelling)
	}
	*t = Time(parsed)
	return nil
}
