package mongo

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// These helpers take valid documents apart. They keep each value's bytes, which decoding might not.

func has(document bson.Raw, key string) bool { return !document.Lookup(key).IsZero() }

// fieldsOf gives the fields of a document, but for those named.
func fieldsOf(document bson.Raw, except ...string) bson.D {
	elements, _ := document.Elements() // Only a missing document has an error, and that has no fields.
	var fields bson.D
	for _, element := range elements {
		if !slices.Contains(except, element.Key()) {
			fields = append(fields, bson.E{Key: element.Key(), Value: element.Value()})
		}
	}
	return fields
}

// pick gives those of the named fields that a document has.
func pick(document bson.Raw, keys ...string) bson.D {
	return slices.DeleteFunc(fieldsOf(document), func(field bson.E) bool { return !slices.Contains(keys, field.Key) })
}

// sortedFields spells each field of a document, but for those named, in an order that does not
// depend on the document's. The order inside a value is kept.
func sortedFields(document bson.Raw, except ...string) []string {
	elements, _ := document.Elements() // As in fieldsOf.
	var fields []string
	for _, element := range elements {
		if !slices.Contains(except, element.Key()) {
			fields = append(fields, string(element))
		}
	}
	slices.Sort(fields)
	return fields
}

// unordered spells a document so that the order of its own fields does not count.
func unordered(document bson.Raw) []byte { return []byte(strings.Join(sortedFields(document), "")) }
