package fault

import (
	"errors"
	"fmt"
	"strings"
)

const maxLoggedBytes = 2000

// LoggedAs marks a message that may quote a tenant's data, and says what the log gets in its place.
func (e *Error) LoggedAs(format string, args ...any) *Error {
	e.summary = fmt.Sprintf(format, args...)
	return e
}

// ForLog spells an error with its cause, and without any tenant's data.
func ForLog(err error) string {
	if err == nil {
		return ""
	}
	text := err.Error()
	if e, ok := errors.AsType[*Error](err); ok && e.summary != "" {
		text = e.summary
	}
	return strings.ToValidUTF8(text[:min(len(text), maxLoggedBytes)], "")
}

// Prefixed puts a sentence in front of a failure's message, and keeps all else about it.
func Prefixed(sentence string, err error) *Error {
	prefixed := *From(err)
	prefixed.Message = sentence + " " + prefixed.Message
	return &prefixed
}
