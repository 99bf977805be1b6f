package mongo_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
)

func (d database) console(t *testing.T) engine.Session {
	session, err := d.engine.Connect(t.Context(), d.access())
	require.NoError(t, err)
	t.Cleanup(session.Close)
	return session
}

func TestAReadOnlyQueryThatCouldWriteNeverReachesTheServer(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		console := newDatabase(t, s).console(t)
		for _, command := range []string{
			`{"drop": "c", "find": "c"}`,
			`{"mapReduce": "c", "out": "copy"}`,
			`{"aggregate": "c", "pipeline": [{"$out": "copy"}], "cursor": {}}`,
			`{"aggregate": "c", "pipeline": [{"\u0024merge": "copy"}], "cursor": {}}`,
			`{"aggregate": "c", "pipeline": [], "pipeline": [{"$out": "copy"}], "cursor": {}}`,
			`{"aggregate": "c", "pipeline": [{"$facet": {"a": [{"$merge": "copy"}]}}], "cursor": {}}`,
			`{"explain": {"aggregate": "c", "pipeline": [{"$merge": "copy"}], "cursor": {}}}`,
			`{"explain": {"delete": "c", "deletes": [{"q": {}, "limit": 0}]}}`,
			`{"explain": 1}`,
			`{}`,
		} {
			_, err := console.Query(t.Context(), engine.Query{Text: command, MaxRows: 1})
			// The server's own refusal would not be a fault.
			assert.True(t, fault.Is(err, fault.Invalid), "%s: %v", command, err)
		}
		_, err := console.Query(t.Context(), engine.Query{Text: `{"explain": {"find": "c"}}`, MaxRows: 1})
		assert.NoError(t, err)
	})
}

func TestARefusalCarriesTheServersCodeForTheLog(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		d.run(t, `{"insert": "c", "documents": [{"_id": 1}]}`)
		console := d.console(t)
		for command, code := range map[string]string{
			`{"insert": "c", "documents": [{"_id": "secret"}, {"_id": "secret"}]}`: "11000",
			`{"find": "c", "filter": {"_id": {"$in": "secret"}}}`:                  "2",
			`{"secret": 1}`: "59",
		} {
			_, err := console.Query(t.Context(), engine.Query{Text: command, Writes: true, MaxRows: 1})
			var refused *engine.Refusal
			require.ErrorAs(t, err, &refused, command)
			assert.Equal(t, code, refused.Code, command)
		}

		_, err := console.Query(t.Context(), engine.Query{Text: `{"find": "c", "secret": 1, "secret": 2}`})
		assert.NotContains(t, fault.ForLog(err), "secret")
		_, err = console.(engine.Documents).Insert(t.Context(), "c", json.RawMessage(`{"secret\u0000": 1}`))
		assert.True(t, fault.Is(err, fault.Invalid), "%v", err)
		assert.NotContains(t, fault.ForLog(err), "secret")
	})
}
