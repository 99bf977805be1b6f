package config

import (
	"fmt"
	"strings"
)

// reader collects the settings' problems, so that the operator learns of them all at once.
type reader struct {
	problems []error
}

// check records err, if there is one, under the setting's variable and flag.
func (r *reader) check(name string, err error) {
	if err == nil {
		return
	}
	flag := strings.ToLower(strings.ReplaceAll(name, "_", "-"))
	r.problems = append(r.problems, fmt.Errorf("%s%s (--%s): %w", Prefix, name, flag, err))
}

// parser reads a setting's text. Its error follows the setting's name, and must quote no secret.
type parser[T any] func(text string) (T, error)

// read parses a setting that must have a value. A blank one is a problem rather than zero, because
// zero can mean "keep nothing" or "listen everywhere".
func read[T any](r *reader, name, text string, parse parser[T]) T {
	value, err := parse(strings.TrimSpace(text))
	r.check(name, err)
	return value
}

// readIfSet gives the zero value for a blank setting.
func readIfSet[T any](r *reader, name, text string, parse parser[T]) T {
	if strings.TrimSpace(text) == "" {
		var zero T
		return zero
	}
	return read(r, name, text, parse)
}

// optional parses into a pointer, so that a setting that is not set reads as nil.
func optional[T any](parse parser[T]) parser[*T] {
	return func(text string) (*T, error) {
		value, err := parse(text)
		if err != nil {
			return nil, err
		}
		return &value, nil
	}
}

// listOf parses items that are separated by commas or spaces.
func listOf[T any](parse parser[T]) parser[[]T] {
	return func(text string) ([]T, error) {
		var list []T
		for item := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		return list, nil
	}
}
