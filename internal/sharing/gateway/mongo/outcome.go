package mongo

import (
	"iter"
	"strings"

	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// noCount is the number of rows of a command whose reply does not tell.
	noCount = -1
	// lengthBytes is the size of the length that starts a document.
	lengthBytes = 4
)

// outcome reads a reply, which may be cut short, and captures its documents in result. It gives
// how many were returned or changed, and the error if there is one.
func outcome(reply []byte, result *querylog.Result) (rows int64, failure string) {
	rows = noCount
	for key, value := range members(reply) {
		switch key {
		case "errmsg":
			failure, _ = value.StringValueOK()
		case "writeErrors":
			if first, ok := firstDocument(value.Data); ok {
				failure, _ = first.Lookup("errmsg").StringValueOK()
			}
		case "n": // A write or a count gives its number here.
			rows, _ = value.AsInt64OK()
		case "lastErrorObject": // findAndModify gives its number here.
			if document, ok := value.DocumentOK(); ok && isWhole(document) {
				rows, _ = document.Lookup("n").AsInt64OK()
			}
		case "value": // findAndModify gives its document here.
			if value.Type == bsoncore.TypeEmbeddedDocument && isWhole(value.Data) {
				result.Row(value.Data)
			}
		case "values": // distinct gives an array, which is kept as one row.
			result.Row(bsoncore.BuildDocument(nil, bsoncore.AppendValueElement(nil, key, value)))
		case "cursor": // Its documents are in firstBatch or nextBatch.
			for name, batch := range members(value.Data) {
				if strings.HasSuffix(name, "Batch") {
					rows = captureBatch(batch.Data, result)
				}
			}
		}
	}
	return rows, failure
}

func isUnauthorized(reply []byte) bool {
	for key, value := range members(reply) {
		if key == "code" {
			code, _ := value.Int32OK()
			return code == mongowire.Unauthorized.Number
		}
	}
	return false
}

// captureBatch keeps a batch's whole documents. It gives their count only if that is all of them.
func captureBatch(batch []byte, result *querylog.Result) int64 {
	var rows int64
	for _, document := range members(batch) {
		if isWhole(document.Data) {
			result.Row(document.Data)
			rows++
		}
	}
	if !isWhole(batch) {
		return noCount
	}
	return rows
}

func firstDocument(array []byte) (bsoncore.Document, bool) {
	for _, first := range members(array) {
		return first.DocumentOK()
	}
	return nil, false
}

// members walks as much of a document or an array as there is. If that was cut short, so is its last value.
func members(document []byte) iter.Seq2[string, bsoncore.Value] {
	return func(yield func(string, bsoncore.Value) bool) {
		rest := document[min(len(document), lengthBytes):]
		// The last byte only ends the document.
		for len(rest) > 1 {
			kind, key, afterKey, ok := bsoncore.ReadHeader(rest)
			if !ok {
				return
			}
			value, afterValue, whole := bsoncore.ReadValue(afterKey, kind)
			if !whole {
				yield(key, bsoncore.Value{Type: kind, Data: afterKey})
				return
			}
			if !yield(key, value) {
				return
			}
			rest = afterValue
		}
	}
}

func isWhole(document []byte) bool {
	size, _, ok := bsoncore.ReadLength(document)
	return ok && int(size) == len(document)
}
