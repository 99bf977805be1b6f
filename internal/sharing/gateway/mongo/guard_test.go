package mongo

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

func parse(t testing.TB, text string) (document bson.Raw) {
	require.NoError(t, bson.UnmarshalExtJSON([]byte(text), false, &document))
	return document
}

func TestGuard(t *testing.T) {
	const never = gateway.Anything + 1
	for command, strictest := range map[string]gateway.Rule{
		`{"find": "a", "filter": {"$out": 1}}`:                                                             gateway.ReadOnly,
		`{"aggregate": "a", "pipeline": [{"$lookup": {"from": "b"}}]}`:                                     gateway.ReadOnly,
		`{"aggregate": "a", "pipeline": [{"$out": {"db": "shop", "coll": "b"}}]}`:                          gateway.DataOnly,
		`{"explain": {"aggregate": "a", "pipeline": [{"$merge": "b"}]}}`:                                   gateway.DataOnly,
		`{"renameCollection": "shop.a", "to": "shop.b"}`:                                                   gateway.Anything,
		`{"renameCollection": "shop.a", "to": "shopping.b"}`:                                               never,
		`{"aggregate": "a", "pipeline": [{"$out": {"db": "other", "coll": "b"}}]}`:                         never,
		`{"aggregate": "a", "pipeline": [{"$merge": {"into": {"db": "other", "coll": "b"}}}]}`:             never,
		`{"aggregate": "a", "pipeline": [{"$facet": {"f": [{"$lookup": {"from": {"db": "other"}}}]}}]}`:    never,
		`{"create": "v", "viewOn": "a", "pipeline": [{"$unionWith": {"db": "other", "coll": "secrets"}}]}`: never,
		`{"updateUser": "me", "pwd": "mine"}`:                                                              never,
		`{"explain": {}}`:                                                                                  never,
	} {
		for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
			request := mongowire.Message{Database: "shop", Body: parse(t, command)}
			assert.Equal(t, rule >= strictest, check(request, rule, "shop") == nil, "%s under rule %d", command, rule)
		}
	}
	assert.Error(t, check(mongowire.Message{Database: "other", Body: parse(t, `{"find": "a"}`)}, gateway.Anything, "shop"))
}

func TestAReplyThatIsCutShortKeepsItsWholeDocuments(t *testing.T) {
	reply := parse(t, `{"cursor": {"firstBatch": [{"n": 1}, {"n": 2}]}}`)
	for size, want := range map[int][2]int64{len(reply): {2, 2}, len(reply) - 5: {-1, 1}} {
		var result querylog.Result
		rows, _ := outcome(reply[:size], &result)
		_, captured := result.Captured()
		assert.Equal(t, want, [2]int64{rows, captured})
	}
}

func FuzzReplies(f *testing.F) {
	f.Add([]byte(parse(f, `{"cursor": {"nextBatch": [{"n": 1}]}, "value": {}, "values": [1], "writeErrors": [{"errmsg": "no"}], "n": 1}`)))
	f.Fuzz(func(t *testing.T, reply []byte) {
		outcome(reply, new(querylog.Result))
		require.True(t, json.Valid(decoder{}.Row(nil, reply)))
	})
}
