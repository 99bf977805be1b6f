package mongo

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// firstImported is past every serial number that Fill gives.
	firstImported = 1000
	newCollection = "imported 📦"

	archiveMagic = "\x6d\xe2\x99\x81"
	terminator   = "\xff\xff\xff\xff"
)

// FailingImport gives a file that adds documents, and perhaps a collection and indexes, and then fails.
// The collection is empty for an archive, which names its own.
func FailingImport(t testing.TB, login engine.Login, rng *rand.Rand) (dump []byte, collection string) {
	t.Helper()
	db, disconnect := connect(t, login)
	defer disconnect()
	names, err := db.ListCollectionNames(t.Context(), bson.D{})
	require.NoError(t, err)
	slices.Sort(names)
	names = append(names, newCollection)

	if rng.IntN(2) == 0 {
		return failingArchive(t, rng, names), ""
	}
	documents := importedDocuments(rng)
	for _, document := range append(documents, documents[0]) {
		dump = fmt.Appendf(dump, "%s\n", canonical(t, document))
	}
	return dump, pick(rng, names...)
}

// importedDocuments gives at least two, which agree on the field named twin.
func importedDocuments(rng *rand.Rand) []bson.D {
	var documents []bson.D
	for i := range 2 + rng.IntN(maxDocuments) {
		documents = append(documents, append(document(rng, firstImported+i), bson.E{Key: "twin", Value: true}))
	}
	return documents
}

// failingArchive adds to each collection. It is cut short, or the last index that it asks for cannot be built.
func failingArchive(t testing.TB, rng *rand.Rand, collections []string) []byte {
	archive := []byte(archiveMagic)
	write := func(document any) {
		encoded, err := bson.Marshal(document)
		require.NoError(t, err)
		archive = append(archive, encoded...)
	}
	endRun := func() { archive = append(archive, terminator...) }

	write(bson.M{"version": "0.1"})
	for _, name := range collections {
		const metadata = `{"indexes": [{"name": "by twin", "key": {"twin": 1}, "unique": %t}]}`
		write(bson.M{"db": "elsewhere", "collection": name, "metadata": fmt.Sprintf(metadata, name == newCollection)})
	}
	endRun()
	for _, name := range collections {
		write(bson.M{"db": "elsewhere", "collection": name})
		for _, document := range importedDocuments(rng) {
			write(document)
		}
		endRun()
		write(bson.M{"db": "elsewhere", "collection": name, "EOF": true})
		endRun()
	}
	return archive[:len(archive)-pick(rng, 0, 1)]
}
