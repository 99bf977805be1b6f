package fleet_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// The rule looks only at a server's mark, so MariaDB plays both parts.
func TestACopyGoesToTheBundledEngineOnlyFromThereOrForWantOfRoom(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ctx, admin, ada, bob := t.Context(), w.NewAdmin(t), w.NewUser(t), w.NewUser(t)
	bundled := mariaDBOf(t, w)
	bundled.Bundled = true
	onBundled, err := create(t, w, bob, "shop")
	require.NoError(t, err)

	server, err := testserver.MariaDB()
	require.NoError(t, err)
	defer server.Close()
	added, err := w.Servers.Add(ctx, admin, fleet.Change{Name: new("real"), URL: &server.AdminURL})
	require.NoError(t, err)
	second, err := w.App.Fleet.Server(added.ID, engine.MariaDB)
	require.NoError(t, err)
	defer second.Engine.Close()
	onReal, err := create(t, w, ada, "shop")
	require.NoError(t, err)
	require.Equal(t, added.ID, onReal.ServerID)

	cloneOf := func(source id.ID, name string) database.Request {
		return database.Request{Name: name, Origin: database.Origin{CloneOf: source}}
	}
	// From here on the real server is the fuller one.
	w.ExecInStore(t, "UPDATE servers SET capacity = 2 WHERE name = 'real'")
	clone, err := w.Databases.Create(ctx, bob, cloneOf(onBundled.ID, "copy"))
	require.NoError(t, err)
	assert.Equal(t, bundled.ID, clone.ServerID)
	clone, err = w.Databases.Create(ctx, ada, cloneOf(onReal.ID, "copy"))
	require.NoError(t, err)
	assert.Equal(t, added.ID, clone.ServerID)
	clone, err = w.Databases.Create(ctx, ada, cloneOf(onReal.ID, "last"))
	require.NoError(t, err)
	assert.Equal(t, bundled.ID, clone.ServerID)
}

func TestACopyStaysWithItsSourceAndAnUnprovedServerComesLast(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ctx, ada := t.Context(), w.NewUser(t)
	first := mariaDBOf(t, w).ID
	shop, err := create(t, w, ada, "shop")
	require.NoError(t, err)
	blog, err := create(t, w, ada, "blog")
	require.NoError(t, err)
	require.NoError(t, w.Databases.Delete(ctx, ada, blog.ID, false))
	w.RunOperations(t)
	backups, err := w.Store.Backups(ctx, blog.ID)
	require.NoError(t, err)

	server, err := testserver.MariaDB()
	require.NoError(t, err)
	defer server.Close()
	emptier, err := w.Servers.Add(ctx, w.NewAdmin(t), fleet.Change{Name: new("emptier"), URL: &server.AdminURL})
	require.NoError(t, err)
	second, err := w.App.Fleet.Server(emptier.ID, engine.MariaDB)
	require.NoError(t, err)
	defer second.Engine.Close()

	for name, origin := range map[string]database.Origin{"clone": {CloneOf: shop.ID}, "back": {FromBackup: backups[0].ID}} {
		copied, err := w.Databases.Create(ctx, ada, database.Request{Name: name, Origin: origin})
		require.NoError(t, err)
		assert.Equal(t, first, copied.ServerID, name)
	}

	w.ExecInStore(t, `UPDATE server_trials SET steps = '[{"name": "write", "outcome": "failed"}]'`)
	bob := w.NewUser(t)
	placed, err := create(t, w, bob, "proved")
	require.NoError(t, err)
	assert.Equal(t, first, placed.ServerID)
	w.ExecInStore(t, "UPDATE servers SET draining = configured")
	placed, err = create(t, w, bob, "unproved")
	require.NoError(t, err)
	assert.Equal(t, emptier.ID, placed.ServerID)
}
