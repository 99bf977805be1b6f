package mongowire

import (
	"bytes"

	"go.mongodb.org/mongo-driver/v2/bson"
)

var errInvalidBSON = Errorf(InvalidBSON, "the message is not valid BSON")

// Validate checks a document all the way down, which the driver's own Validate does not do. It
// refuses duplicate keys, because two readers may each believe a different one. It fails with an *Error.
func Validate(document []byte, maxDepth int) error {
	return validate(document, false, 1, maxDepth)
}

func validate(document []byte, isArray bool, depth, maxDepth int) error {
	if depth > maxDepth {
		return Errorf(Overflow, "a document is nested more than %d levels deep", maxDepth)
	}
	if len(document) < 5 || int32At(document) != len(document) || document[len(document)-1] != 0 {
		return errInvalidBSON
	}
	seen := map[string]struct{}{}
	for elements := document[4 : len(document)-1]; len(elements) > 0; {
		kind := bson.Type(elements[0])
		key, rest, ok := bytes.Cut(elements[1:], []byte{0})
		size := valueSize(kind, rest)
		if !ok || size < 0 || size > len(rest) {
			return errInvalidBSON
		}
		if !isArray {
			if _, duplicate := seen[string(key)]; duplicate {
				return Errorf(BadValue, "the key %.100q appears twice in one document", key)
			}
			if len(seen) == MaxKeys {
				return Errorf(Overflow, "a document has more than %d keys", MaxKeys)
			}
			seen[string(key)] = struct{}{}
		}
		if nested, ok := nestedDocument(kind, rest[:size]); ok {
			if err := validate(nested, kind == bson.TypeArray, depth+1, maxDepth); err != nil {
				return err
			}
		}
		elements = rest[size:]
	}
	return nil
}

// nestedDocument is the document inside a value of a kind that has one. It may be malformed.
func nestedDocument(kind bson.Type, value []byte) ([]byte, bool) {
	if kind != bson.TypeCodeWithScope {
		return value, kind == bson.TypeEmbeddedDocument || kind == bson.TypeArray
	}
	if len(value) < 4 || stringSize(value[4:]) < 0 {
		return nil, true
	}
	return value[4+stringSize(value[4:]):], true
}

// valueSize is the length of the value that b starts with, or negative if it is malformed.
func valueSize(kind bson.Type, b []byte) int {
	switch kind {
	case bson.TypeNull, bson.TypeUndefined, bson.TypeMinKey, bson.TypeMaxKey:
		return 0
	case bson.TypeBoolean:
		return 1
	case bson.TypeInt32:
		return 4
	case bson.TypeDouble, bson.TypeInt64, bson.TypeDateTime, bson.TypeTimestamp:
		return 8
	case bson.TypeObjectID:
		return 12
	case bson.TypeDecimal128:
		return 16
	case bson.TypeEmbeddedDocument, bson.TypeArray, bson.TypeCodeWithScope:
		return int32At(b)
	case bson.TypeString, bson.TypeJavaScript, bson.TypeSymbol:
		return stringSize(b)
	case bson.TypeDBPointer:
		if size := stringSize(b); size >= 0 {
			return size + 12
		}
	case bson.TypeBinary:
		if size := int32At(b); size >= 0 {
			return size + 5
		}
	case bson.TypeRegex:
		_, options, _ := bytes.Cut(b, []byte{0})
		if _, rest, ok := bytes.Cut(options, []byte{0}); ok {
			return len(b) - len(rest)
		}
	}
	return -1
}

func stringSize(b []byte) int {
	size := int32At(b)
	if size < 1 || size > len(b)-4 || b[size+3] != 0 {
		return -1
	}
	return size + 4
}
