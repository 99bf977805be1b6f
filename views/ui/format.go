package ui

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Sentence gives a message a capital and a full stop, which the APIs' messages may lack.
func Sentence(message string) string {
	if message == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(message)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(message[size:], ".") + "."
}

func initial(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	return string(first)
}

func grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func sizeText(bytes int64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	size := float64(bytes)
	for len(units) > 1 && math.Round(size*10) >= 10240 {
		size, units = size/1024, units[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0") + " " + units[0]
}

func timeText(t, now time.Time) string {
	const day = 24 * time.Hour
	var span string
	switch gap := now.Sub(t).Abs(); {
	case gap < time.Minute:
		return "just now"
	case gap < time.Hour:
		span = fmt.Sprintf("%d min", gap/time.Minute)
	case gap < 2*day:
		span = fmt.Sprintf("%d h", gap/time.Hour)
	case gap < 30*day:
		span = fmt.Sprintf("%d days", gap/day)
	default:
		return t.UTC().Format("2 Jan 2006")
	}
	if t.After(now) {
		return "in " + span
	}
	return span + " ago"
}

// percentOf rounds up, so that any use at all shows on a meter.
func percentOf(used, limit int64) int {
	if used >= limit {
		return 100
	}
	return int(math.Ceil(100 * float64(used) / float64(limit)))
}

func meterTone(used, limit int64) Tone {
	switch {
	case used > limit:
		return Failure
	case percentOf(used, limit) >= 80:
		return Warning
	default:
		return Success
	}
}

// Join lists words with commas.
func Join[T ~string](words []T) string {
	list := make([]string, len(words))
	for i, word := range words {
		list[i] = string(word)
	}
	return strings.Join(list, ", ")
}

// OrNever is a time for Time, from one that may be absent.
func OrNever(t *time.Time) time.Time {
	if t == nil {
		return time.Time{}
	}
	return *t
}
