package api_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheGoDriverWorksWithTheReturnedString(t *testing.T) {
	t.Parallel()
	db := cubby.NewUser(t).NewDatabase(t, "mongodb")
	client, err := mongo.Connect(options.Client().ApplyURI(db.URL))
	require.NoError(t, err)
	defer func() { require.NoError(t, client.Disconnect(context.Background())) }()
	ctx := t.Context()
	orders := client.Database(db.DBName).Collection("orders")

	_, err = orders.Indexes().CreateOne(ctx, mongo.IndexModel{Keys: bson.M{"ref": 1}, Options: options.Index().SetUnique(true)})
	require.NoError(t, err)
	_, err = orders.InsertMany(ctx, []bson.M{{"ref": 1, "n": 2}, {"ref": 2, "n": 3}, {"ref": 3, "n": 50}})
	require.NoError(t, err)
	_, err = orders.InsertOne(ctx, bson.M{"ref": 1})
	assert.True(t, mongo.IsDuplicateKeyError(err))
	_, err = orders.UpdateOne(ctx, bson.M{"ref": 1}, bson.M{"$inc": bson.M{"n": 10}})
	require.NoError(t, err)
	_, err = orders.DeleteOne(ctx, bson.M{"ref": 3})
	require.NoError(t, err)

	cursor, err := orders.Aggregate(ctx, []bson.M{{"$group": bson.M{"_id": nil, "total": bson.M{"$sum": "$n"}}}})
	require.NoError(t, err)
	var groups []struct{ Total int }
	require.NoError(t, cursor.All(ctx, &groups))
	assert.Equal(t, []struct{ Total int }{{15}}, groups)
}

func TestTheBundledEngineIsNamedAsSuch(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	const (
		home   = "/dashboard/database"
		notice = "bundled engine"
	)
	assert.Contains(t, user.Cookie.Get(home+"/new").Want(t, 200).Body, notice)

	user.NewDatabase(t, "mariadb")
	assert.NotContains(t, user.Cookie.Get(home).Want(t, 200).Body, notice)
	db := user.NewDatabase(t, "mongo")
	assert.Contains(t, user.Cookie.Get(home).Body, notice)
	assert.Contains(t, user.Cookie.Get(home+"/"+db.ID).Body, "SSPL")
	assert.Equal(t, "[false,true]", user.Usage(t).JSON("data.databases.#.bundled").Raw)
}

func TestAMongoConnectionOutlastsASuspension(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	app := cubbytest.Connect(t, user.NewDatabase(t, "mongo").URL)

	user.Set(t, `{"suspended":true}`)
	require.ErrorContains(t, app.Write(1), "not authorized")
	user.Set(t, `{"suspended":false}`)
	assert.NoError(t, app.Write(1))
}
