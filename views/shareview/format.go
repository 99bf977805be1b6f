package shareview

import (
	"cmp"
	"strconv"
	"strings"
)

const maxExcerptRunes = 160

// orGone stands in for the name of a user or a database that has been deleted.
func orGone(name string) string { return cmp.Or(name, "(deleted)") }

func took(ms *float64) string {
	if ms == nil {
		return "—"
	}
	return strconv.FormatFloat(*ms, 'f', 2, 64) + " ms"
}

func excerpt(text string) string {
	if runes := []rune(text); len(runes) > maxExcerptRunes {
		return string(runes[:maxExcerptRunes]) + "…"
	}
	return cmp.Or(strings.TrimSpace(text), "(empty)")
}
