package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

func TestMongoThroughTheGateway(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mongo")
	client, err := mongo.Connect(options.Client().ApplyURI(s.share(t, "write").URL))
	require.NoError(t, err)
	defer client.Disconnect(t.Context()) //nolint:errcheck // The test is over.
	ctx, orders := t.Context(), client.Database(s.db.DBName).Collection("orders")

	_, err = orders.InsertMany(ctx, []bson.M{{"_id": 1}, {"_id": 2}, {"_id": 3, "at": bson.DateTime(0)}})
	require.NoError(t, err)
	cursor, err := orders.Find(ctx, bson.D{}, options.Find().SetBatchSize(2).SetSort(bson.M{"_id": 1}))
	require.NoError(t, err)
	var found []bson.Raw
	require.NoError(t, cursor.All(ctx, &found))
	assert.Len(t, found, 3)

	logged := s.owner.Logged(t, s.db.ID, 3)
	assert.JSONEq(t, `{"$date":"1970-01-01T00:00:00Z"}`, gjson.Get(logged[2].Get("sql_text").Str, "documents.2.at").Raw)
	assert.EqualValues(t, 3, logged[2].Get("rows_affected").Int())
	assert.Contains(t, logged[0].Get("sql_text").Str, "getMore")
	assert.Equal(t, "[3]", s.owner.Token.Get(access+"/queries/"+logged[0].Get("uid").Str+"/rows").JSON("rows.#.row_data._id").Raw)

	names, err := client.ListDatabaseNames(ctx, bson.D{})
	require.NoError(t, err)
	assert.Equal(t, []string{s.db.DBName}, names)
	assert.ErrorContains(t, client.Database("other").Collection("orders").FindOne(ctx, bson.D{}).Err(), "alone")
	assert.ErrorContains(t, orders.Drop(ctx), "data alone")
	hello, err := client.Database("admin").RunCommand(ctx, bson.M{"hello": 1}).Raw()
	require.NoError(t, err)
	assert.NotRegexp(t, `hosts|setName|"me"|"primary"`, hello.String())
}
