package apikey_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var (
	ordinary = apikey.Request{Scopes: apikey.DatabaseScopes}
	disable  = apikey.Change{Disabled: new(true)}
	enable   = apikey.Change{Disabled: new(false)}
)

func TestMain(m *testing.M) { apptest.Main(m) }

func scopes(list ...store.Scope) []store.Scope { return list }

func in(span time.Duration) *time.Time { return new(time.Now().Add(span)) }

func newPrimeUser(t *testing.T, w *apptest.World) caller.Caller {
	t.Helper()
	return w.ChangeUser(t, w.NewUser(t), account.Change{Tier: new(store.TierPremium)})
}

func newProject(t *testing.T, w *apptest.World, owner caller.Caller, name string) id.ID {
	t.Helper()
	project, err := w.Projects.Create(t.Context(), owner, name)
	require.NoError(t, err)
	return project.ID
}

func create(t *testing.T, w *apptest.World, by caller.Caller, req apikey.Request) apikey.Issued {
	t.Helper()
	issued, err := w.Keys.Create(t.Context(), by, req)
	require.NoError(t, err)
	return issued
}

func update(t *testing.T, w *apptest.World, by caller.Caller, key apikey.Issued, change apikey.Change) store.Key {
	t.Helper()
	updated, err := w.Keys.Update(t.Context(), by, key.ID, change)
	require.NoError(t, err)
	return updated
}

func expire(t *testing.T, w *apptest.World, key apikey.Issued) {
	t.Helper()
	w.ExecInStore(t, "UPDATE api_keys SET expires_at = now() WHERE id = $1", key.ID)
}

// works is what present gives for a key that is let in.
const works fault.Code = "works"

// present uses a key, and gives works or the code that it is refused with.
func present(t *testing.T, w *apptest.World, value string) fault.Code {
	t.Helper()
	if _, err := w.Keys.Authenticate(t.Context(), value, "127.0.0.1"); err != nil {
		return apptest.RequireFault(t, err, fault.Unauthenticated).Code
	}
	return works
}

func idsOf(keys []store.Key) []id.ID {
	var ids []id.ID
	for _, key := range keys {
		ids = append(ids, key.ID)
	}
	return ids
}
