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

// text is a value's string, or empty if the value is of another type.
func text(value bson.RawValue) string {
	s, _ := value.StringValueOK()
	return s
}

// asList gives the elements of an array, and any other value as a list of one.
func asList(value bson.RawValue) []bson.RawValue {
	if value.Type != bson.TypeArray {
		return []bson.RawValue{value}
	}
	var elements []bson.RawValue
	for _, element := range mongowire.Fields(value) {
		elements = append(elements, element)
	}
	return elements
}

// qualifiedName reads a document {key, db}, or a bare name in the current database.
func qualifiedName(value bson.RawValue, key, current string) (name, database string) {
	if name, ok := value.StringValueOK(); ok {
		return name, current
	}
	return text(field(value, key)), text(field(value, "db"))
}
