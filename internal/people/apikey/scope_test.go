package apikey_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func requireMissingScope(t *testing.T, err error) {
	t.Helper()
	require.Equal(t, fault.CodeMissingScope, apptest.RequireFault(t, err, fault.Forbidden).Code)
}

// newManager makes a key that may read and manage keys, in one project and for an hour.
func newManager(t *testing.T, w *apptest.World, owner caller.Caller) caller.Caller {
	t.Helper()
	return w.NewKey(t, owner, apikey.Request{
		Scopes:    scopes(store.ScopeManageKeys, store.ScopeRead),
		ProjectID: newProject(t, w, owner, "shop"),
		ExpiresAt: in(time.Hour),
	})
}

func TestAKeyNeedsAScopeToTouchKeys(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := w.NewKey(t, ada, ordinary)
	_, err := w.Keys.Get(t.Context(), key, key.Key.ID)
	requireMissingScope(t, err)
	_, err = w.Keys.Find(t.Context(), key, store.KeyFilter{})
	requireMissingScope(t, err)

	allButManage := scopes(store.ScopeRead, store.ScopeWrite, store.ScopeDelete, store.ScopeAccess)
	strong := w.NewKey(t, ada, apikey.Request{Scopes: allButManage})
	_, err = w.Keys.Create(t.Context(), strong, ordinary)
	requireMissingScope(t, err)
	requireMissingScope(t, w.Keys.Revoke(t.Context(), strong, key.Key.ID))
}

func TestAManagingKeyMakesNoKeyThatExceedsIt(t *testing.T) {
	w := apptest.New(t)
	ada := newPrimeUser(t, w)
	manager := newManager(t, w, ada)
	read := scopes(store.ScopeRead)

	for _, more := range [][]store.Scope{apikey.AccessScopes, apikey.DatabaseScopes, scopes(store.ScopeWrite)} {
		_, err := w.Keys.Create(t.Context(), manager, apikey.Request{Scopes: more})
		requireMissingScope(t, err)
	}
	_, err := w.Keys.Create(t.Context(), manager, apikey.Request{Scopes: read, ProjectID: newProject(t, w, ada, "blog")})
	apptest.RequireFault(t, err, fault.Forbidden)
	_, err = w.Keys.Create(t.Context(), manager, apikey.Request{Scopes: read, ExpiresAt: in(2 * time.Hour)})
	apptest.RequireFault(t, err, fault.Forbidden)

	child := create(t, w, manager, apikey.Request{Scopes: read})
	assert.Equal(t, manager.Key.ProjectID, child.ProjectID)
	assert.Equal(t, manager.Key.ExpiresAt, child.ExpiresAt)
	brief := create(t, w, manager, apikey.Request{Scopes: read, ExpiresAt: in(time.Minute)})
	assert.True(t, brief.ExpiresAt.Before(*manager.Key.ExpiresAt))
}

func TestAManagingKeyRevokesNoKeyThatExceedsIt(t *testing.T) {
	w := apptest.New(t)
	ada := newPrimeUser(t, w)
	manager := newManager(t, w, ada)
	read := scopes(store.ScopeRead)
	shop := manager.Key.ProjectID

	for _, c := range []struct {
		refusal fault.Kind
		request apikey.Request
	}{
		{fault.Forbidden, apikey.Request{Scopes: apikey.DatabaseScopes, ProjectID: shop, ExpiresAt: in(time.Minute)}},
		{fault.Forbidden, apikey.Request{Scopes: read, ProjectID: shop, ExpiresAt: in(2 * time.Hour)}},
		{fault.Forbidden, apikey.Request{Scopes: read, ProjectID: shop}},
		{fault.NotFound, apikey.Request{Scopes: read, ExpiresAt: in(time.Minute)}},
	} {
		key := create(t, w, ada, c.request)
		apptest.RequireFault(t, w.Keys.Revoke(t.Context(), manager, key.ID), c.refusal)
		assert.Equal(t, works, present(t, w, key.Value))
	}

	child := create(t, w, manager, apikey.Request{Scopes: read})
	assert.NoError(t, w.Keys.Revoke(t.Context(), manager, child.ID))
}
