package mongo

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// never is looser than every rule, so what needs it is always refused.
const never = gateway.Anything + 1

// byStrictestRule lists each command under the strictest rule that allows it, on the database shop.
var byStrictestRule = map[gateway.Rule][]string{
	gateway.ReadOnly: {
		`{"find": "a", "filter": {"$out": 1}}`,
		`{"aggregate": "a", "pipeline": [{"$lookup": {"from": "b"}}]}`,
	},
	gateway.DataOnly: {
		`{"aggregate": "a", "pipeline": [{"$out": {"db": "shop", "coll": "b"}}]}`,
		`{"explain": {"aggregate": "a", "pipeline": [{"$merge": "b"}]}}`,
	},
	gateway.Anything: {
		`{"renameCollection": "shop.a", "to": "shop.b"}`,
	},
	never: {
		`{"renameCollection": "shop.a", "to": "shopping.b"}`,
		`{"aggregate": "a", "pipeline": [{"$out": {"db": "other", "coll": "b"}}]}`,
		`{"aggregate": "a", "pipeline": [{"$merge": {"into": {"db": "other", "coll": "b"}}}]}`,
		`{"aggregate": "a", "pipeline": [{"$facet": {"f": [{"$lookup": {"from": {"db": "other"}}}]}}]}`,
		`{"create": "v", "viewOn": "a", "pipeline": [{"$unionWith": {"db": "other", "coll": "secrets"}}]}`,
		`{"updateUser": "me", "pwd": "mine"}`,
		`{"explain": {}}`,
	},
}

func parse(t testing.TB, text string) bson.Raw {
	var document bson.Raw
	require.NoError(t, bson.UnmarshalExtJSON([]byte(text), false, &document))
	return document
}

func TestGuard(t *testing.T) {
	for strictest, commands := range byStrictestRule {
		for _, command := range commands {
			request := mongowire.Message{Database: "shop", Body: parse(t, command)}
			for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
				err := check(request, rule, "shop")
				assert.Equal(t, rule >= strictest, err == nil, "%s under rule %d: %v", command, rule, err)
			}
		}
	}
}

func TestACommandForAnotherDatabaseIsRefused(t *testing.T) {
	request := mongowire.Message{Database: "other", Body: parse(t, `{"find": "a"}`)}
	assert.Error(t, check(request, gateway.Anything, "shop"))
}
