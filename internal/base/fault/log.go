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

// Summary implements Quoting. It is empty unless LoggedAs has set it.
func (e *Error) Summary() string { return e.summary }

// Quoting is an error whose text may quote a tenant's data.
type Quoting interface {
	// Summary is what the log gets in place of the error, and of whatever wraps it.
	Summary() string
}

// ForLog spells an error with its cause, and without any tenant's data.
func ForLog(err error) string {
	if err == nil {
		return ""
	}
	text, _ := spell(err)
	return strings.ToValidUTF8(text[:min(len(text), maxLoggedBytes)], "")
}

// spell looks at every error within err, since one that wraps another may have copied its text.
func spell(err error) (text string, summarised bool) {
	if quoting, ok := err.(Quoting); ok && quoting.Summary() != "" {
		return quoting.Summary(), true
	}
	var texts []string
	for _, cause := range causesOf(err) {
		text, isSummary := spell(cause)
		texts = append(texts, text)
		summarised = summarised || isSummary
	}
	if summarised {
		return strings.Join(texts, "; "), true
	}
	return err.Error(), false
}

func causesOf(err error) []error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	}
	if cause := errors.Unwrap(err); cause != nil {
		return []error{cause}
	}
	return nil
}

// Prefixed puts a sentence in front of a failure's message, and keeps all else about it.
func Prefixed(sentence string, err error) *Error {
	prefixed := *From(err)
	prefixed.Message = sentence + " " + prefixed.Message
	return &prefixed
}
