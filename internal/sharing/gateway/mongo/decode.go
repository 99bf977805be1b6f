package mongo

import (
	"encoding/json"
	"iter"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// members walks as much of a document as there is: the last value of one that was cut short is
// cut short too.
func members(document []byte) iter.Seq2[string, bsoncore.Value] {
	return func(yield func(string, bsoncore.Value) bool) {
		for rest := document[min(len(document), 4):]; len(rest) > 1; {
			kind, key, after, ok := bsoncore.ReadHeader(rest)
			if !ok {
				return
			}
			value, next, whole := bsoncore.ReadValue(after, kind)
			if !whole {
				value, next = bsoncore.Value{Type: kind, Data: after}, nil
			}
			if rest = next; !yield(key, value) {
				return
			}
		}
	}
}

func isWhole(document []byte) bool {
	size, _, ok := bsoncore.ReadLength(document)
	return ok && int(size) == len(document)
}

// outcome captures the documents in the start of a reply. It gives how many were returned or
// changed, if that start tells, and any error.
func outcome(reply []byte, result *querylog.Result) (rows int64, failure string) {
	rows = -1
	for key, value := range members(reply) {
		switch key {
		case "n":
			rows, _ = value.AsInt64OK()
		case "errmsg":
			failure, _ = value.StringValueOK()
		case "writeErrors":
			for _, first := range members(value.Data) {
				if document, ok := first.DocumentOK(); ok {
					failure, _ = document.Lookup("errmsg").StringValueOK()
				}
				break
			}
		case "value":
			if value.Type == bsoncore.TypeEmbeddedDocument && isWhole(value.Data) {
				result.Row(value.Data)
			}
		case "lastErrorObject":
			if document, ok := value.DocumentOK(); ok && isWhole(document) {
				rows, _ = document.Lookup("n").AsInt64OK()
			}
		case "values":
			result.Row(bsoncore.BuildDocument(nil, bsoncore.AppendValueElement(nil, key, value)))
		case "cursor":
			for name, batch := range members(value.Data) {
				if strings.HasSuffix(name, "Batch") {
					rows = captureBatch(batch.Data, result)
				}
			}
		}
	}
	return rows, failure
}

func captureBatch(batch []byte, result *querylog.Result) (rows int64) {
	for _, document := range members(batch) {
		if isWhole(document.Data) {
			result.Row(document.Data)
			rows++
		}
	}
	if !isWhole(batch) {
		return -1
	}
	return rows
}

// decoder reads the log, whose rows are BSON documents. A command holds its own values, so there are no parameters.
type decoder struct{}

func (decoder) Parameters([]byte) querylog.Parameters { return querylog.Parameters{} }

func (decoder) Row(_, row []byte) json.RawMessage {
	if mongowire.Validate(row, granteeLimits.Depth) == nil {
		if text, err := bson.MarshalExtJSON(bson.Raw(row), false, false); err == nil && json.Valid(text) {
			return text
		}
	}
	var object jsonrow.Object
	object.Add("bson", querylog.Printable(row), false)
	return object.JSON()
}
