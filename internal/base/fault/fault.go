// Package fault is the one error type that is safe to show to a caller.
package fault

import (
	"errors"
	"fmt"
	"time"
)

// Kind is the class of a failure. The web layer maps it to a status.
type Kind int

// The kinds of failure.
const (
	Internal Kind = iota
	Invalid
	Unauthenticated
	Exhausted
	Forbidden
	NotFound
	MethodNotAllowed
	Conflict
	TooLarge
	Unsupported
	RateLimited
	Unavailable
)

// Error is a failure with a message written for the caller.
type Error struct {
	Kind    Kind
	Code    Code
	Message string
	// Field names the input at fault, so that a form can show the message beside it.
	Field      string
	RetryAfter time.Duration
	// Cause is logged, and never shown to the caller.
	Cause error
	// summary, if set, is logged in place of the message and the cause.
	summary string
}

// New makes an error of the given kind.
func New(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Field makes an Invalid error about one input.
func Field(field, format string, args ...any) *Error {
	return New(Invalid, format, args...).On(field)
}

// Missing makes the error for something that does not exist, or is not the caller's.
func Missing(noun string) *Error {
	return New(NotFound, "%s not found", noun).With(CodeNotFound)
}

// With sets the code.
func (e *Error) With(code Code) *Error {
	e.Code = code
	return e
}

// On sets the field.
func (e *Error) On(field string) *Error {
	e.Field = field
	return e
}

// Because sets the cause.
func (e *Error) Because(cause error) *Error {
	e.Cause = cause
	return e
}

// After sets how long the caller should wait.
func (e *Error) After(wait time.Duration) *Error {
	e.RetryAfter = wait
	return e
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Message + ": " + e.Cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// From finds the Error in err. Any other error becomes an Internal one that gives nothing away.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return New(Internal, "Something went wrong on the server. Try again in a moment.").Because(err)
}

// Is reports whether err is a failure of the given kind.
func Is(err error, kind Kind) bool { return err != nil && From(err).Kind == kind }

// Unless ignores a failure of the given kind, and returns any other error as it is.
func Unless(err error, kind Kind) error {
	if Is(err, kind) {
		return nil
	}
	return err
}
