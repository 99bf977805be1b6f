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

// formReader reads typed values from a posted form, and remembers the first bad one. An empty
// input is the zero value.
type formReader struct {
	ui.FormState
	err error
}

func readForm(c *fiber.Ctx) *formReader { return &formReader{FormState: posted(c)} }

func readField[T any](f *formReader, name, want string, parse func(string) (T, error)) (value T) {
	text := strings.TrimSpace(f.Get(name))
	if text == "" {
		return value
	}
	value, err := parse(text)
	if err != nil && f.err == nil {
		f.err = fault.Field(name, "Enter %s.", want)
	}
	return value
}

func (f *formReader) number(name string) int64 {
	return readField(f, name, "a whole number", func(text string) (int64, error) { return strconv.ParseInt(text, 10, 64) })
}

func (f *formReader) size(name string) int64 {
	return readField(f, name, "a size such as 512MiB or 2GiB", quota.ParseSize)
}

func (f *formReader) id(name string) id.ID {
	return readField(f, name, "one of the choices", func(text string) (parsed id.ID, err error) {
		err = parsed.UnmarshalJSON([]byte(text))
		return parsed, err
	})
}

// fromNow reads a length of time as the moment at which it ends, or nil for none.
func (f *formReader) fromNow(name string) *time.Time {
	if span := readField(f, name, "one of the choices", time.ParseDuration); span != 0 {
		return new(time.Now().Add(span))
	}
	return nil
}

func (f *formReader) ticked(name string) bool { return f.Values.Has(name) }

// ticks is the values of a group of checkboxes. It is not nil, which would mean "leave as it is".
func ticks[T ~string](f *formReader, name string) []T {
	values := []T{}
	for _, value := range f.Values[name] {
		values = append(values, T(value))
	}
	return values
}

func texts[T ~string](values []T) (list []string) {
	for _, value := range values {
		list = append(list, string(value))
	}
	return list
}

// onceOnly starts a form with an idempotency key in "once", so that sending it twice acts once.
func onceOnly() ui.FormState { return ui.Prefilled("once", id.New().String()) }

// optional is nil for an input that was left empty.
func (f *formReader) optional(name string) *string {
	if f.Get(name) == "" {
		return nil
	}
	return new(f.Get(name))
}
