package external_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

// registry is an admin, and a provisioned database that also stands in for an outside one.
type registry struct {
	*apptest.World
	admin, owner caller.Caller
	db           database.Revealed
}

func newRegistry(t *testing.T) registry {
	w := apptest.New(t)
	owner := w.NewUser(t)
	return registry{World: w, admin: w.NewAdmin(t), owner: owner, db: w.NewDatabase(t, owner, engine.Postgres)}
}

// named is all that it takes to register the database.
func (r registry) named(name string) external.Change {
	login := r.db.Login
	return external.Change{
		Name:         &name,
		Host:         &login.Host,
		Port:         &login.Port,
		DatabaseName: &login.Database,
		Username:     &login.User,
		Password:     &login.Password,
	}
}

func (r registry) register(t *testing.T, name string) store.Shareable {
	t.Helper()
	registered, err := r.External.Register(t.Context(), r.admin, r.named(name))
	require.NoError(t, err)
	return registered
}

func (r registry) list(t *testing.T, by caller.Caller) []store.Shareable {
	t.Helper()
	found, err := r.External.List(t.Context(), by, store.Page{Limit: 100})
	require.NoError(t, err)
	return found
}

func (r registry) namesSeenBy(t *testing.T, by caller.Caller) []string {
	t.Helper()
	var names []string
	for _, db := range r.list(t, by) {
		names = append(names, db.Name)
	}
	return names
}
