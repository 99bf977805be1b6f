package dashboard

import (
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/views/ui"
)

// formReader reads typed values from a posted form, and remembers the first bad one in err. An empty
// input is the zero value.
type formReader struct {
	ui.FormState
	err error
}

func readForm(c *fiber.Ctx) *formReader { return &formReader{FormState: posted(c)} }

// readField parses one input. want completes "Enter …", which is the error for a bad value.
func readField[T any](f *formReader, name, want string, parse func(string) (T, error)) T {
	text := strings.TrimSpace(f.Get(name))
	if text == "" {
		var zero T
		return zero
	}
	value, err := parse(text)
	if err != nil && f.err == nil {
		f.err = fault.Field(name, "Enter %s.", want)
	}
	return value
}

func (f *formReader) number(name string) int64 {
	return readField(f, name, "a whole number", func(text string) (int64, error) {
		return strconv.ParseInt(text, 10, 64)
	})
}

func (f *formReader) size(name string) int64 {
	return readField(f, name, "a size such as 512MiB or 2GiB", quota.ParseSize)
}

func (f *formReader) id(name string) id.ID {
	return readField(f, name, "one of the choices", func(text string) (id.ID, error) {
		var parsed id.ID
		err := parsed.UnmarshalJSON([]byte(text))
		return parsed, err
	})
}

// fromNow reads a length of time as the moment at which it ends, or nil for none.
func (f *formReader) fromNow(name string) *time.Time {
	span := readField(f, name, "one of the choices", time.ParseDuration)
	if span == 0 {
		return nil
	}
	return new(time.Now().Add(span))
}

// optional reads an input with read, and is nil if the input was left empty.
func optional[T any](f *formReader, name string, read func(name string) T) *T {
	if f.Get(name) == "" {
		return nil
	}
	return new(read(name))
}

func (f *formReader) ticked(name string) bool { return f.Values.Has(name) }

// ticks is the values of a group of checkboxes. It is never nil, which would mean "leave as it is".
func ticks[T ~string](f *formReader, name string) []T {
	values := []T{}
	for _, value := range f.Values[name] {
		values = append(values, T(value))
	}
	return values
}
