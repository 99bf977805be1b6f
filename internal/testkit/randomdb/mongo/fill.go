// Package mongo fills a Mongo database with random collections and awkward documents, for property
// tests. It keeps to what the bundled engine stores, which real MongoDB stores too.
package mongo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	maxCollections = 3
	maxDocuments   = 25
	maxIndexes     = 2
	// serialField has another value in each of a collection's documents, so a unique index fits it.
	serialField = "serial"
)

var collectionNames = []string{
	"people", "People", "order items", "a.b.c", "🟢", "🔴", `C:\temp`, `say "hi"`, "it's", "100%s", "system.js", "-", "0",
	"line\nbreak", "admin", strings.Repeat("long", 40),
}

// indexedFields never hold an array or a long value, which an index might refuse.
var indexedFields = []string{"rank", "größe 📏", "it's", "place.city"}

// Fill makes a few collections, as the tenant.
func Fill(t testing.TB, login engine.Login, rng *rand.Rand) {
	t.Helper()
	db, disconnect := connect(t, login)
	defer disconnect()
	for _, name := range some(rng, collectionNames, 1+rng.IntN(maxCollections)) {
		require.NoError(t, db.CreateCollection(t.Context(), name))
		collection := db.Collection(name)
		addDocuments(t, collection, rng)
		addIndexes(t, collection, rng)
	}
}

func connect(t testing.TB, login engine.Login) (db *mongo.Database, disconnect func()) {
	t.Helper()
	client, err := mongo.Connect(options.Client().ApplyURI(login.URL()))
	require.NoError(t, err)
	return client.Database(login.Database), func() { _ = client.Disconnect(context.Background()) }
}

func addDocuments(t testing.TB, collection *mongo.Collection, rng *rand.Rand) {
	t.Helper()
	if rng.IntN(6) == 0 {
		return
	}
	var documents []bson.D
	for serial := range 1 + rng.IntN(maxDocuments) {
		documents = append(documents, document(rng, serial))
	}
	_, err := collection.InsertMany(t.Context(), documents)
	require.NoError(t, err)

	// An update stores a document by another path than an insert, and a delete leaves a gap.
	chosen := func() bson.D { return bson.D{{Key: serialField, Value: rng.IntN(len(documents))}} }
	change := bson.D{
		{Key: "$set", Value: bson.D{{Key: "later.on", Value: value(rng, 1)}}},
		{Key: "$push", Value: bson.D{{Key: "history", Value: scalar(rng)}}},
	}
	_, err = collection.UpdateOne(t.Context(), chosen(), change)
	require.NoError(t, err)
	_, err = collection.DeleteOne(t.Context(), chosen())
	require.NoError(t, err)
}

func addIndexes(t testing.TB, collection *mongo.Collection, rng *rand.Rand) {
	t.Helper()
	// Each index starts with another field, since no two may have the same keys.
	for i, first := range some(rng, indexedFields, rng.IntN(maxIndexes+1)) {
		direction := func() int { return pick(rng, 1, -1) }
		keys := bson.D{{Key: first, Value: direction()}}
		settings := options.Index()
		if rng.IntN(2) == 0 {
			keys = append(keys, bson.E{Key: serialField, Value: direction()})
			rng.Shuffle(len(keys), func(a, b int) { keys[a], keys[b] = keys[b], keys[a] })
			settings.SetUnique(rng.IntN(2) == 0)
		}
		if rng.IntN(2) == 0 {
			settings.SetName(fmt.Sprint(pick(rng, collectionNames...), i))
		}
		_, err := collection.Indexes().CreateOne(t.Context(), mongo.IndexModel{Keys: keys, Options: settings})
		require.NoError(t, err)
	}
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

// some picks n different elements.
func some[T any](rng *rand.Rand, from []T, n int) []T {
	var picked []T
	for _, i := range rng.Perm(len(from))[:n] {
		picked = append(picked, from[i])
	}
	return picked
}
