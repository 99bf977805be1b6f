package mongo_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// These tests are of what only real MongoDB has, and run against a scriptedServer.

// scripted is a database whose only collection is c. Each field is Extended JSON.
type scripted struct {
	kind, options, indexes string
	documents              []string
	// last is the document that was last when the reading began.
	last string
}

func (d scripted) answer(verb, _ string, command bson.Raw) string {
	switch verb {
	case "listCollections":
		return cursorOf(fmt.Sprintf(`{"name": "system.views"}, {"name": "c", "type": %q, "options": {%s}}`, d.kind, d.options))
	case "listIndexes":
		return cursorOf(d.indexes)
	case "find":
		if !command.Lookup("limit").IsZero() {
			return cursorOf(d.last)
		}
		return cursorOf(strings.Join(d.documents, ","))
	}
	return ""
}

func (d scripted) dump(t *testing.T) backup { return newScriptedServer(t, d.answer).dump(t) }

// readsBack is an empty database, which gives these documents once it has been loaded.
func readsBack(documents ...string) script {
	return func(verb, _ string, _ bson.Raw) string {
		if verb == "find" {
			return cursorOf(strings.Join(documents, ","))
		}
		return ""
	}
}

var orders = scripted{
	options:   `"collation": {"locale": "fr"}, "validator": {"n": {"$gt": 0}}, "validationLevel": "moderate"`,
	indexes:   `{"v": 2, "key": {"_id": 1}, "name": "_id_"}, {"v": 2, "key": {"at": 1}, "name": "old", "expireAfterSeconds": 60}`,
	documents: []string{`{"_id":1,"n":{"$timestamp":{"t":0,"i":0}}}`},
}

var totals = scripted{kind: "view", options: `"viewOn": "missing", "pipeline": [{"$match": {"a": {"$regex": "^a"}}}]`}

func TestWhatCouldRefuseOrDeleteADocumentGoesOnAfterTheData(t *testing.T) {
	t.Parallel()
	readings := scripted{
		kind: "timeseries", options: `"timeseries": {"timeField": "at"}, "expireAfterSeconds": 60`, documents: []string{`{"_id":1}`},
	}
	for _, c := range []struct {
		source scripted
		want   []string
	}{
		{orders, []string{
			`{"create":"c","collation":{"locale":"fr"}}`,
			`{"insert":"c","bypassEmptyTsReplacement":true,"documents":[` + orders.documents[0] + `]}`,
			`{"createIndexes":"c","indexes":[{"key":{"at":1},"name":"old","expireAfterSeconds":60,"collation":{"locale":"simple"}}]}`,
			`{"collMod":"c","validator":{"n":{"$gt":0}},"validationLevel":"moderate"}`,
		}},
		{readings, []string{
			`{"create":"c","timeseries":{"timeField":"at"}}`,
			`{"dropIndexes":"c","index":"*"}`,
			`{"insert":"system.buckets.c","documents":[{"_id":1}]}`,
			`{"collMod":"c","expireAfterSeconds":60}`,
		}},
		{totals, []string{`{"create":"c","viewOn":"missing","pipeline":[{"$match":{"a":{"$regex":"^a"}}}]}`}},
	} {
		target := newScriptedServer(t, readsBack(c.source.documents...))
		loaded, err := target.restore(t, c.source.dump(t))
		require.NoError(t, err)
		assert.Empty(t, loaded.Omitted)
		assert.Equal(t, c.want, target.changesSoFar())
	}
}

func TestDocumentsThatExpireAreProvedBeforeTheyMay(t *testing.T) {
	t.Parallel()
	b := orders.dump(t)
	_, err := newScriptedServer(t, readsBack(`{"_id": 1, "n": 1}`)).restore(t, b)
	assert.ErrorContains(t, err, "The copy of c has values that differ")

	expired := orders
	expired.documents = nil
	assert.True(t, engine.Compare(b.Fingerprint, expired.dump(t).Fingerprint, nil).Equal())
}

func TestWhatTheBundledEngineLacksIsOmittedAndTheDocumentsComeBack(t *testing.T) {
	d := newDatabase(t, onBundled(t))
	source := scripted{
		options:   `"capped": true, "size": 4096`,
		indexes:   `{"key": {"n": 1}, "name": "some", "partialFilterExpression": {"n": 1}}`,
		documents: []string{`{"_id": 1}`},
	}
	compared := d.restore(t, source.dump(t))
	assert.Empty(t, compared.Differences)
	assert.Regexp(t, `options of c could not.*index "some" of c could not`, compared.Notes)
	assert.Equal(t, 1, d.count(t, "c"))
}

func TestOnlyAnObjectsOwnTroubleIsForgiven(t *testing.T) {
	t.Parallel()
	const badValue, interrupted, outOfDiskSpace = 2, 11601, 14031
	for verb, source := range map[string]scripted{"createIndexes": orders, "collMod": orders, "create": totals} {
		b := source.dump(t)
		restore := func(code int) (engine.Loaded, error) {
			return newScriptedServer(t, func(asked, collection string, command bson.Raw) string {
				if asked == verb {
					return failureWith(code)
				}
				return readsBack(source.documents...)(asked, collection, command)
			}).restore(t, b)
		}
		loaded, err := restore(badValue)
		require.NoError(t, err)
		require.Len(t, loaded.Omitted, 1)
		isOmitted := func(part engine.Part) bool { return part.Object == loaded.Omitted[0].Object }
		assert.True(t, slices.ContainsFunc(b.Fingerprint.Parts, isOmitted), verb)

		for _, code := range []int{interrupted, outOfDiskSpace} {
			_, err := restore(code)
			assert.Contains(t, fault.ForLog(err), fmt.Sprint("code ", code))
			assert.NotContains(t, fault.ForLog(err), "secret")
		}
	}
}

func TestAReadingStopsAtWhatWasLastWhenItBegan(t *testing.T) {
	t.Parallel()
	growing := scripted{documents: []string{`{"_id": 1}`, `{"_id": 2}`, `{"_id": 3}`}, last: `{"_id": 2}`}
	parts := growing.dump(t).Fingerprint.Parts
	require.Len(t, parts, 1)
	assert.EqualValues(t, 2, parts[0].Rows)
}

func TestDefinitionsCountButNotHowTheServerSpellsThem(t *testing.T) {
	t.Parallel()
	const validator, index = `"validator": {"n": 1}`, `{"key": {"a": 1}, "name": "i", `
	// The databases in a group are the same, and differ from those in any other.
	groups := [][]scripted{
		{{}, {options: `"validator": {}, "validationLevel": "strict"`}, {options: `"recordIdsReplicated": true`}},
		{{options: validator}, {options: `"validationAction": "error", "validationLevel": "strict", ` + validator}},
		{{options: validator + `, "validationAction": "warn"`}},
		{{options: `"validator": {"n": 2}`}},
		{{options: `"capped": true, "size": 4096`}, {options: `"size": 4096, "capped": true`}},
		{{options: `"expireAfterSeconds": 1`}, {options: `"expireAfterSeconds": {"$numberLong": "1"}`}},
		{{indexes: index + `"v": 1, "background": true}`}, {indexes: index + `"v": 2}`}},
		{{indexes: index + `"sparse": true}`}},
		{totals},
		{{kind: "view", options: `"viewOn": "missing", "pipeline": []`}},
		{{kind: "timeseries", documents: []string{`{"a": 1, "b": 2}`}}},
		{{documents: []string{`{"n": 0.0}`}}},
		{{documents: []string{`{"n": {"$numberDouble": "-0.0"}}`}}},
	}
	var earlier []engine.Fingerprint
	for _, group := range groups {
		first := group[0].dump(t).Fingerprint
		for _, same := range group[1:] {
			assert.Equal(t, first, same.dump(t).Fingerprint, "%+v", same)
		}
		for _, other := range earlier {
			assert.False(t, engine.Compare(other, first, nil).Equal(), "%+v", group[0])
		}
		earlier = append(earlier, first)
	}
}

func TestAReplyThatIsTooLargeIsAskedForAgainInSmallerBatches(t *testing.T) {
	t.Parallel()
	const operationFailed = 96
	source := newScriptedServer(t, func(verb, collection string, command bson.Raw) string {
		switch {
		case verb == "find" && command.Lookup("limit").IsZero():
			return strings.Replace(cursorOf(`{"_id": 1}`), `"0"`, `"7"`, 1)
		case verb == "getMore" && command.Lookup("batchSize").AsInt64() > 1:
			return failureWith(operationFailed)
		case verb == "getMore":
			return strings.Replace(cursorOf(`{"_id": 2}`), "firstBatch", "nextBatch", 1)
		}
		return scripted{}.answer(verb, collection, command)
	})
	assert.EqualValues(t, 2, source.dump(t).Fingerprint.Parts[0].Rows)
}
