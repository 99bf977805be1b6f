package mongo

import (
	"encoding/json"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// decoder reads what this protocol puts in the log.
type decoder struct{}

// Parameters gives none, since a command holds its own values.
func (decoder) Parameters([]byte) querylog.Parameters { return querylog.Parameters{} }

// Row reads a BSON document, which needs no header. One that has no JSON form shows as its bytes.
func (decoder) Row(_, row []byte) json.RawMessage {
	if err := mongowire.Validate(row, granteeLimits.Depth); err != nil {
		return undecoded(row)
	}
	text, err := relaxedJSON(row)
	if err != nil || !json.Valid(text) {
		return undecoded(row)
	}
	return text
}

func undecoded(row []byte) json.RawMessage {
	var object jsonrow.Object
	object.Add("bson", querylog.Printable(row), false)
	return object.JSON()
}

// relaxedJSON spells a document as the log shows commands and rows, in relaxed Extended JSON.
func relaxedJSON(document bson.Raw) ([]byte, error) {
	const canonical, escapeHTML = false, false
	return bson.MarshalExtJSON(document, canonical, escapeHTML)
}
