package mongo

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/engine"
)

// Read gives a sorted line for each collection, index and document. They are in canonical Extended
// JSON, which shows every type and the order of fields.
func Read(t testing.TB, login engine.Login) []string {
	t.Helper()
	db, disconnect := connect(t, login)
	defer disconnect()
	collections, err := db.ListCollectionSpecifications(t.Context(), bson.D{})
	require.NoError(t, err)

	var lines []string
	for _, c := range collections {
		add := func(what string, cursor *mongo.Cursor) {
			var documents []bson.Raw
			require.NoError(t, cursor.All(t.Context(), &documents))
			for _, document := range documents {
				lines = append(lines, fmt.Sprintf("%q %s %s", c.Name, what, canonical(t, document)))
			}
		}
		lines = append(lines, fmt.Sprintf("%q %s %s", c.Name, c.Type, canonical(t, c.Options)))
		indexes, err := db.Collection(c.Name).Indexes().List(t.Context())
		require.NoError(t, err)
		add("index", indexes)
		documents, err := db.Collection(c.Name).Find(t.Context(), bson.D{})
		require.NoError(t, err)
		add("document", documents)
	}
	slices.Sort(lines)
	return lines
}

func canonical(t testing.TB, document any) []byte {
	t.Helper()
	text, err := bson.MarshalExtJSON(document, true, false)
	require.NoError(t, err)
	return text
}
