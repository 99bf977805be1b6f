package docdb

import (
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func bodyToForward(request mongowire.Message) (bson.Raw, error) {
	body := mongowire.WithoutSession(request.Body)
	if request.Command() == "createIndexes" {
		return withoutIndexNamespaces(body)
	}
	return body, nil
}

// withoutIndexNamespaces takes the field ns out of each index that a createIndexes lists. mongorestore
// always sends it, MongoDB ignores it, and FerretDB would refuse it.
func withoutIndexNamespaces(command bson.Raw) (bson.Raw, error) {
	var fields bson.D
	for key, value := range mongowire.Fields(bson.RawValue{Type: bson.TypeEmbeddedDocument, Value: command}) {
		if key != "indexes" || value.Type != bson.TypeArray {
			fields = append(fields, bson.E{Key: key, Value: value})
			continue
		}
		indexes := bson.A{}
		for _, index := range mongowire.Fields(value) {
			if index.Type == bson.TypeEmbeddedDocument {
				index.Value = mongowire.Without(index.Value, "ns")
			}
			indexes = append(indexes, index)
		}
		fields = append(fields, bson.E{Key: key, Value: indexes})
	}
	return bson.Marshal(fields)
}
