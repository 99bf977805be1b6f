package config

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	day         = 24 * time.Hour
	maxDuration = 100 * 365 * day
)

var errDuration = errors.New("must be a duration such as 90s, 5m, 1h30m or 30d, up to 100 years")

// durationPart matches a leading number and its unit, such as the "1h " of "1h 30min".
var durationPart = regexp.MustCompile(`^(\d+(?:\.\d+)?)\s*([a-z]*)\s*`)

var durationUnits = map[time.Duration][]string{
	time.Millisecond: {"ms"},
	time.Second:      {"s", "sec", "secs", "second", "seconds"},
	time.Minute:      {"m", "min", "mins", "minute", "minutes"},
	time.Hour:        {"h", "hr", "hrs", "hour", "hours"},
	day:              {"d", "day", "days"},
	7 * day:          {"w", "week", "weeks"},
}

// ParseDuration reads what time.ParseDuration does, and also days, weeks, words and bare seconds.
func ParseDuration(text string) (time.Duration, error) {
	text = strings.ToLower(text)
	if isBareNumber(text) {
		text += "s"
	}
	var total float64
	for text != "" {
		part := durationPart.FindStringSubmatch(text)
		if part == nil {
			return 0, errDuration
		}
		unit, known := unitOf(part[2])
		if !known {
			return 0, errDuration
		}
		amount, _ := strconv.ParseFloat(part[1], 64) // The pattern has checked it.
		total += amount * float64(unit)
		text = strings.TrimPrefix(text, part[0])
	}
	if total > float64(maxDuration) {
		return 0, errDuration
	}
	return time.Duration(total), nil
}

func isBareNumber(text string) bool { return strings.Trim(text, "0123456789.") == "" }

func unitOf(name string) (time.Duration, bool) {
	for unit, names := range durationUnits {
		if slices.Contains(names, name) {
			return unit, true
		}
	}
	return 0, false
}

// interval is a duration that cannot be switched off with 0.
func interval(text string) (time.Duration, error) {
	d, err := ParseDuration(text)
	if err != nil {
		return 0, err
	}
	if d < time.Second {
		return 0, errors.New("must be at least 1s")
	}
	return d, nil
}
