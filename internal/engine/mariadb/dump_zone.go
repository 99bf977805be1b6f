package mariadb

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// zone is a time zone, in minutes east of UTC.
//
// A stored column such as DATE(a_timestamp) holds what it came to in the zone of the session that wrote the row, and an
// INSERT cannot give it a value. So a dump looks for a zone in which it comes to that again, and has the row loaded there.
type zone int

const (
	// zoneStep divides the offset of every zone in use, and maxZone is the furthest east that the server takes as an offset.
	zoneStep zone = 15
	maxZone  zone = 13 * 60
	// furthestZone is in use too, and the server takes it only by name.
	furthestZone zone = 14 * 60
)

func (z zone) literal() string {
	if z == furthestZone {
		return "'Etc/GMT-14'" // These names count westwards.
	}
	return time.Time{}.In(time.FixedZone("", int(z)*60)).Format("'-07:00'")
}

// localTime gives a TIMESTAMP that was read in UTC as it reads in the zone.
func (z zone) localTime(value []byte) []byte {
	seconds, fraction := value[:len(time.DateTime)], value[len(time.DateTime):]
	utc, err := time.Parse(time.DateTime, string(seconds))
	if err != nil {
		return value // It is the zero date, which is the same everywhere.
	}
	return append(utc.Add(time.Duration(z)*time.Minute).AppendFormat(nil, time.DateTime), fraction...)
}

// zoneOfRow is the expression for the zone nearest to UTC in which a row's stored columns come out as they are.
func (t *table) zoneOfRow() string {
	dependants := slices.DeleteFunc(slices.Clone(t.columns), func(c column) bool {
		return !c.stored || c.expression == "" || !c.isTimestamp() && t.inZone(c.expression, zoneStep) == c.expression
	})
	if len(dependants) == 0 {
		return "0"
	}
	zones := []zone{0}
	for z := zoneStep; z < maxZone; z += zoneStep {
		zones = append(zones, z, -z)
	}
	var cases strings.Builder
	for _, z := range append(zones, maxZone, furthestZone) {
		var conditions []string
		for _, c := range dependants {
			conditions = append(conditions, t.comesOutIn(c, z))
		}
		fmt.Fprintf(&cases, " WHEN %s THEN %d", strings.Join(conditions, " AND "), z)
	}
	return "CASE" + cases.String() + " ELSE 0 END"
}

// comesOutIn is the condition that computing a stored column in the zone gives what it holds.
func (t *table) comesOutIn(c column, z zone) string {
	computed := t.inZone(c.expression, z)
	if slices.Contains([]string{"date", "time", "datetime", "timestamp"}, c.dataType) {
		castType, _, _ := strings.Cut(strings.Replace(c.fullType, "timestamp", "datetime", 1), " ")
		computed = "CAST(" + computed + " AS " + castType + ")"
	}
	if c.charset != "" {
		// The two sides may have collations that cannot be compared.
		computed = "BINARY CONVERT(" + computed + " USING " + c.charset + ")"
	}
	return t.inZone(identifier(c.name), z) + " <=> " + computed
}

// inZone rewrites an expression so that, in UTC, it gives what it would in the zone.
func (t *table) inZone(expression string, z zone) string {
	if z == 0 {
		return expression
	}
	s := tokenise(expression, "")
	return s.Rewrite(func(i int) (int, string) {
		if s.At(i).Is("unix_timestamp") && s.At(i+1).Is("(") {
			end := find(s, i+2, ")")
			argument := t.inZone(s.Source(s.At(i+1), s.At(end)), z)
			return end - i + 1, fmt.Sprintf("(unix_timestamp%s - %d * 60)", argument, z)
		}
		c, found := t.column(nameOf(s, s.At(i)))
		switch {
		case !found || s.At(i).Kind != sqltext.Name:
			return 0, ""
		case c.virtual && t.namesOnlyStored(c.expression) && t.inZone(c.expression, z) != c.expression:
			return 1, t.inZone(c.expression, z)
		case c.isTimestamp():
			return 1, fmt.Sprintf("IFNULL(%s + INTERVAL %d MINUTE, %[1]s)", identifier(c.name), z)
		}
		return 0, ""
	})
}

// namesOnlyStored reports whether an expression is free of virtual columns. Written out, a chain of them could be of any length.
func (t *table) namesOnlyStored(expression string) bool {
	return !slices.ContainsFunc(t.columns, func(c column) bool {
		return c.virtual && strings.Contains(expression, identifier(c.name))
	})
}
