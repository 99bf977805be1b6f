package mongowire

import (
	"iter"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

// Fields walks a valid document or an array. Any other value has none.
func Fields(value bson.RawValue) iter.Seq2[string, bson.RawValue] {
	return func(yield func(string, bson.RawValue) bool) {
		if value.Type != bson.TypeEmbeddedDocument && value.Type != bson.TypeArray {
			return
		}
		for rest := value.Value[4:]; len(rest) > 1; {
			element, after, ok := bsoncore.ReadElement(rest)
			if !ok || !yield(element.Key(), bson.RawElement(element).Value()) {
				return
			}
			rest = after
		}
	}
}

// sessionKeys are what drivers add to every command.
var sessionKeys = []string{"lsid", "$clusterTime", "$readPreference", "apiVersion", "apiStrict", "apiDeprecationErrors"}

// WithoutSession is a command without those.
func WithoutSession(command bson.Raw) bson.Raw {
	start, kept := bsoncore.AppendDocumentStart(make([]byte, 0, len(command)))
	for key, value := range Fields(bson.RawValue{Type: bson.TypeEmbeddedDocument, Value: command}) {
		if !slices.Contains(sessionKeys, key) {
			kept = append(bsoncore.AppendHeader(kept, bsoncore.Type(value.Type), key), value.Value...)
		}
	}
	kept, _ = bsoncore.AppendDocumentEnd(kept, start) // It fails only for a start outside kept.
	return kept
}
