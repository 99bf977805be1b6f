package request

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

const byteOrderMark = "\uFEFF"

// JSON decodes the body, whatever its Content-Type, so that plain curl -d works. An empty body
// is an empty object.
func JSON[T any](c *fiber.Ctx) (T, error) {
	var value T
	body, err := toUTF8(c.Request().Body())
	if err != nil {
		return value, err
	}
	if len(bytes.TrimSpace(body)) == 0 {
		return value, nil
	}
	if err := json.Unmarshal(body, &value); err != nil {
		return value, explain(err)
	}
	return value, nil
}

// toUTF8 also takes what PowerShell and Notepad write: a byte-order mark, and UTF-16.
func toUTF8(body []byte) ([]byte, error) {
	if looksLikeUTF16(body) {
		body = fromUTF16(body)
	}
	if !utf8.Valid(body) {
		return nil, fault.New(fault.Invalid, "The body must be JSON in UTF-8 or UTF-16.")
	}
	return bytes.TrimPrefix(body, []byte(byteOrderMark)), nil
}

func looksLikeUTF16(body []byte) bool {
	if len(body) < 2 {
		return false
	}
	hasMark := body[0] == 0xFE || body[0] == 0xFF
	// JSON starts with an ASCII character, so a zero byte gives away UTF-16 that has no mark.
	return hasMark || body[0] == 0 || body[1] == 0
}

// fromUTF16 gives the body unchanged if it cannot be decoded.
func fromUTF16(body []byte) []byte {
	order := unicode.LittleEndian
	if body[0] == 0 {
		order = unicode.BigEndian
	}
	decoded, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(body)
	if err != nil {
		return body
	}
	return decoded
}

// explain turns the decoder's error into one that is safe to show.
func explain(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if wrong.Field == "" {
			return fault.New(fault.Invalid, "The body must be a JSON object.")
		}
		return fault.Field(wrong.Field, "Wrong type in %s: expected %s.", wrong.Field, describeType(wrong.Type))
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		// The decoder's own message quotes the body, which may hold a password.
		return fault.New(fault.Invalid, "The body is not valid JSON: it goes wrong at byte %d.", syntax.Offset)
	}
	if errors.Is(err, id.ErrInvalid) {
		return fault.New(fault.Invalid, "An id must be a ULID or a UUID.")
	}
	if explained, ok := errors.AsType[*fault.Error](err); ok {
		return explained
	}
	return fault.New(fault.Invalid, "The body holds a value that is not valid.")
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "a list"
	case reflect.Struct, reflect.Map:
		return "an object"
	default:
		return "a whole number within range"
	}
}
