package docdb

import (
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// These helpers read documents that mongowire has validated.

func has(document bson.Raw, key string) bool { return !document.Lookup(key).IsZero() }

// argument is the value of a command's first key.
func argument(request mongowire.Message) bson.RawValue { return request.Body.Lookup(request.Command()) }

// field is a document's value for a key, or the zero value.
func field(value bson.RawValue, key string) bson.RawValue {
	if document, ok := value.DocumentOK(); ok {
		return document.Lookup(key)
	}
	return bson.RawValue{}
}

// truthy reads a flag as MongoDB does: anything is true but false, zero, null and absence.
func truthy(value bson.RawValue) bool {
	if flag, ok := value.BooleanOK(); ok {
		return flag
	}
	if number, ok := value.AsFloat64OK(); ok {
		return number != 0
	}
	return !value.IsZero() && value.Type != bson.TypeNull
}

func text(value bson.RawValue) string {
	s, _ := value.StringValueOK()
	return s
}
