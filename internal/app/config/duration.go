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
	errBad := errors.New("must be a duration such as 90s, 5m, 1h30m or 30d, up to 100 years")
	if text = strings.ToLower(text); strings.Trim(text, "0123456789.") == "" {
		text += "s"
	}
	var total float64
	for text != "" {
		part := durationPart.FindStringSubmatch(text)
		if part == nil || unitOf(part[2]) == 0 {
			return 0, errBad
		}
		n, _ := strconv.ParseFloat(part[1], 64) // The pattern has checked it.
		total, text = total+n*float64(unitOf(part[2])), text[len(part[0]):]
	}
	if total > float64(maxDuration) {
		return 0, errBad
	}
	return time.Duration(total), nil
}

func unitOf(name string) time.Duration {
	for unit, names := range durationUnits {
		if slices.Contains(names, name) {
			return unit
		}
	}
	return 0
}

func interval(text string) (time.Duration, error) {
	d, err := ParseDuration(text)
	if err == nil && d < time.Second {
		err = errors.New("must be at least 1s")
	}
	return d, err
}
