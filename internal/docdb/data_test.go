package docdb_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func TestParallelIncrementsAllCount(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	var updates errgroup.Group
	for range 400 {
		updates.Go(func() error {
			_, err := db.Collection("notes").UpdateByID(t.Context(), 1, bson.M{"$inc": bson.M{"n": 1}})
			return err
		})
	}
	require.NoError(t, updates.Wait())
	assert.Equal(t, 400, counter(t, db))
}

func TestFeaturesThatWouldAnswerWronglyAreRefusedByName(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	for feature, command := range map[string]string{
		"$project":   `{"aggregate": "notes", "pipeline": [{"$project": {"x": "$n"}}], "cursor": {}}`,
		"$unwind":    `{"aggregate": "notes", "pipeline": [{"$unwind": "$tags"}], "cursor": {}}`,
		"$elemMatch": `{"find": "notes", "filter": {"items": {"$elemMatch": {"n": 1}}}}`,
		"$out":       `{"aggregate": "notes", "pipeline": [{"$out": "copy"}], "cursor": {}}`,
		"$ne":        `{"delete": "notes", "deletes": [{"q": {"items.n": {"$ne": 1}}, "limit": 0}]}`,
		"$pull":      `{"update": "notes", "updates": [{"q": {}, "u": {"$pull": {"tags": {"$gte": 5}}}}]}`,
		"$slice":     `{"findAndModify": "notes", "query": {}, "update": {"$push": {"tags": {"$each": [1], "$slice": -2}}}}`,
		"$addFields": `{"aggregate": "notes", "pipeline": [{"$addFields": {"a.b": 1}}], "cursor": {}}`,
		"capped":     `{"create": "log", "capped": true, "size": 4096}`,
	} {
		err := run(t, db, "%s", command)
		assertCode(t, mongowire.NotImplemented, err, command)
		assert.ErrorContains(t, err, feature)
	}
}

func TestAValueThatFerretDBCannotStoreIsAnError(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	err := run(t, db, `{"insert": "notes", "documents": [{"price": {"$numberDecimal": "1.5"}}]}`)
	assert.ErrorContains(t, err, "Decimal128")
	assert.Zero(t, counter(t, db))
}

func TestDataAndUsersSurviveARestart(t *testing.T) {
	db := newTenant(t)
	require.NoError(t, run(t, db, `{"update": "notes", "updates": [{"q": {}, "u": {"$set": {"n": 7}}}]}`))
	server.Stop()
	require.NoError(t, server.Start(t.Context()))
	assert.Equal(t, 7, counter(t, db))
}

func TestNorNegatesAPathThroughAnArray(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	const orders = `[{"items": [{"n": 1}, {"n": 2}]}, {"items": [{"n": 3}]}]`
	require.NoError(t, run(t, db, `{"insert": "orders", "documents": %s}`, orders))
	n, err := db.Collection("orders").CountDocuments(t.Context(), parse(t, `{"$nor": [{"items.n": 1}]}`))
	require.NoError(t, err)
	assert.EqualValues(t, 1, n)
}

func TestAFieldNameThatWouldMakeItsCollectionUnreadableIsRefused(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	for _, command := range []string{
		`{"insert": "notes", "documents": [{}, {"C:\\temp": 1}]}`,
		`{"insert": "notes", "documents": [{"a\":1,\"b": 1}]}`,
		`{"update": "notes", "updates": [{"q": {}, "u": {"C:\\temp": 1}}]}`,
		`{"update": "notes", "updates": [{"q": {}, "u": {"$set": {"C:\\temp.size": 1}}}]}`,
		`{"update": "notes", "updates": [{"q": {}, "u": {"$rename": {"n": "C:\\temp"}}}]}`,
		`{"update": "notes", "updates": [{"q": {"C:\\temp": 1}, "u": {"$set": {"n": 1}}, "upsert": true}]}`,
		`{"findAndModify": "notes", "query": {}, "update": {"$inc": {"C:\\temp": 1}}}`,
	} {
		assertCode(t, mongowire.NotImplemented, run(t, db, "%s", command), command)
	}
	require.NoError(t, run(t, db, `{"update": "notes", "updates": [{"q": {}, "u": {"$set": {"paths.C:\\temp": 1}}}]}`))
	assert.Zero(t, counter(t, db))
}

func TestAnIndexIsMadeAsMongorestoreAsksForIt(t *testing.T) {
	t.Parallel()
	db := newTenant(t)
	const index = `{"key": {"n": 1}, "name": "n_1", "unique": true, "ns": "elsewhere.notes"}`
	require.NoError(t, run(t, db, `{"createIndexes": "notes", "indexes": [%s], "ignoreUnknownIndexOptions": true}`, index))
	_, err := db.Collection("notes").InsertOne(t.Context(), bson.M{"n": 0})
	assert.ErrorContains(t, err, "E11000")
}
