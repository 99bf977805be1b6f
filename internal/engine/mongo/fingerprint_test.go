package mongo_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
)

func TestTheFingerprintSeesEverySingleChange(t *testing.T) {
	var changes []string
	for _, value := range []string{
		`null`, `""`, `" "`, `"🟢"`, `"🔴"`, `"1"`, `[]`, `{}`, `[null]`, `[1, 2]`, `[2, 1]`, `true`, `false`,
		`1`, `{"$numberLong": "1"}`, `1.0`, `1.0000000000000002`,
		`{"$numberLong": "9007199254740992"}`, `{"$numberLong": "9007199254740993"}`,
		`{"a": 1, "b": 1}`, `{"b": 1, "a": 1}`,
		`{"$date": {"$numberLong": "1"}}`, `{"$date": {"$numberLong": "0"}}`,
		`{"$timestamp": {"t": 0, "i": 1}}`, `{"$timestamp": {"t": 1, "i": 0}}`,
		`{"$oid": "000000000000000000000000"}`, `{"$oid": "000000000000000000000001"}`, `"000000000000000000000001"`,
		`{"$binary": {"base64": "AA==", "subType": "00"}}`, `{"$binary": {"base64": "AQ==", "subType": "00"}}`,
		`{"$binary": {"base64": "AQ==", "subType": "80"}}`,
		`{"$regularExpression": {"pattern": "a", "options": ""}}`, `{"$regularExpression": {"pattern": "a", "options": "i"}}`,
	} {
		changes = append(changes, `{"delete": "c", "deletes": [{"q": {}, "limit": 0}]}`,
			`{"insert": "c", "documents": [{"_id": 1, "v": `+value+`}]}`)
	}
	for _, index := range []string{
		`"name": "i", "key": {"a": 1, "b": 1}`, `"name": "j", "key": {"a": 1, "b": 1}`, `"name": "i", "key": {"b": 1, "a": 1}`,
		`"name": "i", "key": {"a": 1, "b": -1}`, `"name": "i", "key": {"a": 1, "b": 1}, "unique": true`,
	} {
		changes = append(changes, `{"dropIndexes": "c", "index": "*"}`, `{"createIndexes": "c", "indexes": [{`+index+`}]}`)
	}
	changes = append(changes, `{"ping": 1}`, `{"create": "empty"}`, `{"drop": "empty"}`, `{"create": "system.js"}`)

	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		seen := map[string]engine.Fingerprint{"nothing": d.fingerprint(t)}
		// The changes come in pairs, of which the first only prepares.
		for i := 0; i < len(changes); i += 2 {
			change := changes[i+1]
			d.run(t, "%s", changes[i])
			d.run(t, "%s", change)
			taken := d.fingerprint(t)
			for earlier, other := range seen {
				assert.False(t, engine.Compare(other, taken, nil).Equal(), "%s looks like %s", change, earlier)
			}
			seen[change] = taken
		}
	})
}

func TestTheOrderOfDocumentsDoesNotCount(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		d.run(t, `{"insert": "c", "documents": [{"_id": 1}, {"_id": 2}]}`)
		before := d.fingerprint(t)
		d.empty(t)
		d.run(t, `{"insert": "c", "documents": [{"_id": 2}, {"_id": 1}]}`)
		assert.Equal(t, before, d.fingerprint(t))
		assert.Equal(t, engine.Object{Kind: engine.RowsOf, Name: "c"}, before.Parts[0].Object)
		assert.EqualValues(t, 2, before.Parts[0].Rows)
	})
}
