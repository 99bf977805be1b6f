package keeper_test

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// mongoWriter logs in once, as a driver's pool does, and gives a write on that connection.
func mongoWriter(t *testing.T, login engine.Login) func() error {
	client, err := testserver.DialMongo(t.Context(), login.URL())
	require.NoError(t, err)
	t.Cleanup(func() { _ = client.Disconnect(context.Background()) })
	return func() error {
		_, err := client.Database(login.Database).Collection("notes").InsertOne(t.Context(), bson.D{})
		return err
	}
}

func TestAMongoAppIsShutOutByAHoldAndRecoversAtItsRelease(t *testing.T) {
	w := apptest.New(t, apptest.WithMongo())
	ctx, k := t.Context(), w.App.Keeper
	db := w.NewDatabase(t, w.NewUser(t), engine.Mongo)
	app := mongoWriter(t, db.Login)

	first, err := k.Hold(ctx, db.ID)
	require.NoError(t, err)
	earlierLoad := mongoWriter(t, first.Server.Login(first.Tenant))
	second, err := k.Hold(ctx, db.ID)
	require.NoError(t, err)
	require.NoError(t, k.Wipe(ctx, second, nil))
	load := mongoWriter(t, second.Server.Login(second.Tenant))
	require.NoError(t, load())
	require.Error(t, earlierLoad())
	require.Error(t, app())

	require.NoError(t, w.Store.InTx(ctx, func(tx *store.Tx) error { return keeper.Release(ctx, tx, db.ID) }))
	require.NoError(t, k.Converge(ctx, db.ID))
	assert.NoError(t, app())
	assert.Error(t, load())
	guests, err := w.Mongo.Guests(ctx, second.Tenant)
	require.NoError(t, err)
	assert.Empty(t, guests)
}

func TestAMongoAppsWorkIsEndedThoughItsLockFailsHalfWay(t *testing.T) {
	w := apptest.New(t, apptest.WithMongo())
	db := w.NewDatabase(t, w.NewUser(t), engine.Mongo)
	var ended atomic.Bool
	w.Mongo.FailAfter(apptest.Apply)
	w.Mongo.Intercept(apptest.Disconnect, func(_ context.Context, proceed func() error) error {
		ended.Store(true)
		return proceed()
	})
	_, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.ErrorIs(t, err, apptest.ErrInjected)
	assert.True(t, ended.Load())

	target, err := w.App.Keeper.OpenForJob(t.Context(), db.ID)
	require.NoError(t, err)
	assert.NotEmpty(t, target.Tenant.LockKeys, "another replica must be able to lift the lock")
}
