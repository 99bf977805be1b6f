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
	if len(document) < emptyDocumentBytes || int32At(document) != len(document) || document[len(document)-1] != 0 {
		return errInvalidBSON
	}
	seen := map[string]struct{}{}
	for elements := elementsOf(document); len(elements) > 0; {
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

// nestedDocument is the document inside a value, if its kind has one. The document may be malformed.
func nestedDocument(kind bson.Type, value []byte) ([]byte, bool) {
	if kind != bson.TypeCodeWithScope {
		return value, kind == bson.TypeEmbeddedDocument || kind == bson.TypeArray
	}
	// Such a value is its length, the code as a string, and then the scope.
	if len(value) < lengthBytes {
		return nil, true
	}
	codeAndScope := value[lengthBytes:]
	codeSize := stringSize(codeAndScope)
	if codeSize < 0 {
		return nil, true
	}
	return codeAndScope[codeSize:], true
}

// valueSize is the length of the value that b starts with, or negative if it is malformed.
func valueSize(kind bson.Type, b []byte) int {
	const objectIDBytes, subtypeBytes = 12, 1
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
		return objectIDBytes
	case bson.TypeDecimal128:
		return 16
	case bson.TypeEmbeddedDocument, bson.TypeArray, bson.TypeCodeWithScope:
		return int32At(b)
	case bson.TypeString, bson.TypeJavaScript, bson.TypeSymbol:
		return stringSize(b)
	case bson.TypeDBPointer:
		if size := stringSize(b); size >= 0 {
			return size + objectIDBytes
		}
	case bson.TypeBinary:
		if size := int32At(b); size >= 0 {
			return lengthBytes + subtypeBytes + size
		}
	case bson.TypeRegex:
		_, options, _ := bytes.Cut(b, []byte{0})
		if _, rest, ok := bytes.Cut(options, []byte{0}); ok {
			return len(b) - len(rest)
		}
	}
	return -1
}

// stringSize is like valueSize for a string, whose own length counts its closing zero.
func stringSize(b []byte) int {
	length := int32At(b)
	if length < 1 || length > len(b)-lengthBytes {
		return -1
	}
	size := lengthBytes + length
	if b[size-1] != 0 {
		return -1
	}
	return size
}
