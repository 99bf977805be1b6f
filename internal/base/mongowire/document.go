package mongowire

import (
	"iter"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

const (
	// lengthBytes is the size of the length that a document, a string or a message starts with.
	lengthBytes = 4
	// emptyDocumentBytes is the size of a document's length and its closing zero.
	emptyDocumentBytes = lengthBytes + 1
)

// elementsOf strips a document of its length and its closing zero.
func elementsOf(document []byte) []byte { return document[lengthBytes : len(document)-1] }

// int32At is the number that b starts with, or -1 if b is too short.
func int32At(b []byte) int {
	n, _, ok := bsoncore.ReadInt32(b)
	if !ok {
		return -1
	}
	return int(n)
}

// Fields yields the keys and values of a valid document or array. For any other value it yields nothing.
func Fields(value bson.RawValue) iter.Seq2[string, bson.RawValue] {
	return func(yield func(string, bson.RawValue) bool) {
		if value.Type != bson.TypeEmbeddedDocument && value.Type != bson.TypeArray {
			return
		}
		for rest := value.Value[lengthBytes:]; len(rest) > 1; {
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

// WithoutSession copies a command, leaving out the keys that drivers add for their session.
func WithoutSession(command bson.Raw) bson.Raw { return Without(command, sessionKeys...) }

// AllowingSecondary gives a command that a secondary will answer, as a driver does for a direct connection.
func AllowingSecondary(command bson.Raw) bson.Raw {
	const key = "$readPreference"
	preference := bsoncore.BuildDocument(nil, bsoncore.AppendStringElement(nil, "mode", "primaryPreferred"))
	return bsoncore.BuildDocument(nil, elementsOf(Without(command, key)), bsoncore.AppendDocumentElement(nil, key, preference))
}

// Without copies a valid document, leaving out some keys.
func Without(command bson.Raw, keys ...string) bson.Raw {
	start, kept := bsoncore.AppendDocumentStart(make([]byte, 0, len(command)))
	for key, value := range Fields(bson.RawValue{Type: bson.TypeEmbeddedDocument, Value: command}) {
		if !slices.Contains(keys, key) {
			kept = bsoncore.AppendHeader(kept, bsoncore.Type(value.Type), key)
			kept = append(kept, value.Value...)
		}
	}
	kept, _ = bsoncore.AppendDocumentEnd(kept, start) // It fails only for a start outside kept.
	return kept
}
