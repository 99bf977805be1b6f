package fault

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line trims a one-line text that a person typed, and checks its length and characters.
func Line(field, text string, maxLength int) (string, error) {
	text = strings.TrimSpace(text)
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return "", Field(field, "The %s must be one line of text without control characters.", field)
	}
	if utf8.RuneCountInString(text) > maxLength {
		return "", Field(field, "The %s must be at most %d characters.", field, maxLength)
	}
	return text, nil
}

// RequiredLine is Line for a text that must not be empty.
func RequiredLine(field, text string, maxLength int) (string, error) {
	text, err := Line(field, text, maxLength)
	if err != nil {
		return "", err
	}
	if text == "" {
		return "", Field(field, "A %s is required.", field)
	}
	return text, nil
}
