package api_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestMongoCommandsAndCursorsAreLogged(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := newSharing(t, "mongo")
	orders := s.mongoWriter(t).Database(s.db.DBName).Collection("orders")

	_, err := orders.InsertMany(ctx, []bson.M{{"_id": 1}, {"_id": 2}, {"_id": 3, "at": bson.DateTime(0)}})
	require.NoError(t, err)
	cursor, err := orders.Find(ctx, bson.D{}, options.Find().SetBatchSize(2).SetSort(bson.M{"_id": 1}))
	require.NoError(t, err)
	var found []bson.Raw
	require.NoError(t, cursor.All(ctx, &found))
	assert.Len(t, found, 3)

	logged := s.owner.Logged(t, s.db.ID, 3)
	getMore, insert := logged[0], logged[2]
	assert.JSONEq(t, `{"$date":"1970-01-01T00:00:00Z"}`, gjson.Get(insert.Get("sql_text").Str, "documents.2.at").Raw)
	assert.EqualValues(t, 3, insert.Get("rows_affected").Int())
	assert.Contains(t, getMore.Get("sql_text").Str, "getMore")
	assert.Equal(t, "[3]", s.rowsOf(t, getMore).JSON("rows.#.row_data._id").Raw)
}

func TestAMongoGrantStaysWithinItsTerms(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := newSharing(t, "mongo")
	writer := s.mongoWriter(t)

	names, err := writer.ListDatabaseNames(ctx, bson.D{})
	require.NoError(t, err)
	assert.Equal(t, []string{s.db.DBName}, names)
	assert.ErrorContains(t, writer.Database("other").Collection("notes").FindOne(ctx, bson.D{}).Err(), "alone")
	assert.ErrorContains(t, writer.Database(s.db.DBName).Collection("notes").Drop(ctx), "data alone")

	hello, err := writer.Database("admin").RunCommand(ctx, bson.M{"hello": 1}).Raw()
	require.NoError(t, err)
	assert.NotRegexp(t, `hosts|setName|"me"|"primary"`, hello.String(), "no host is named that would lead round the gateway")
}

// mongoWriter connects under a new grant to write.
func (s sharing) mongoWriter(t *testing.T) *mongo.Client {
	t.Helper()
	writer, err := mongo.Connect(options.Client().ApplyURI(s.share(t, "write").URL))
	require.NoError(t, err)
	t.Cleanup(func() { _ = writer.Disconnect(context.Background()) })
	return writer
}

func TestAMongoConnectionThatItsServerHasLoggedOutIsClosed(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mongo")
	conn := cubbytest.Connect(t, s.shareRegistered(t, "write").URL)
	require.NoError(t, conn.Write(1))

	s.owner.Cookie.Post(byCookie+"/databases/"+s.db.ID+"/rotate", "").Want(t, 200)
	require.ErrorContains(t, conn.Write(1), "requires authentication")
	err := conn.Write(1)
	assert.True(t, mongo.IsNetworkError(err), "a driver would connect again: %v", err)
}
