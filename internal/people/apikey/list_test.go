package apikey_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func find(t *testing.T, w *apptest.World, by caller.Caller, filter store.KeyFilter) []id.ID {
	t.Helper()
	filter.Page = store.Page{Limit: 100}
	keys, err := w.Keys.Find(t.Context(), by, filter)
	require.NoError(t, err)
	return idsOf(keys)
}

func TestOnlyAdminsSeeAnothersKeys(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t)
	key := create(t, w, ada, ordinary)
	adas := store.KeyFilter{Account: ada.Account.ID}

	for _, by := range []caller.Caller{ada, admin, w.NewKey(t, admin, apikey.Request{Scopes: apikey.AccessScopes})} {
		assert.Equal(t, []id.ID{key.ID}, find(t, w, by, adas))
		_, err := w.Keys.Get(t.Context(), by, key.ID)
		assert.NoError(t, err)
	}
	withoutAccess := w.NewKey(t, admin, apikey.Request{Scopes: scopes(store.ScopeManageKeys)})
	for _, by := range []caller.Caller{w.NewUser(t, store.RoleViewer), withoutAccess} {
		assert.NotContains(t, find(t, w, by, adas), key.ID)
		_, err := w.Keys.Get(t.Context(), by, key.ID)
		apptest.RequireFault(t, err, fault.NotFound)
	}
}

func TestKeysThatHaveEndedAreFoundOnlyWhenAskedFor(t *testing.T) {
	w := apptest.New(t)
	ada := newPrimeUser(t, w)
	lasting := create(t, w, ada, apikey.Request{Scopes: apikey.DatabaseScopes, ExpiresAt: in(time.Hour)})
	disabled, expired, revoked := create(t, w, ada, ordinary), create(t, w, ada, ordinary), create(t, w, ada, ordinary)
	update(t, w, ada, disabled, disable)
	expire(t, w, expired)
	require.NoError(t, w.Keys.Revoke(t.Context(), ada, revoked.ID))

	assert.ElementsMatch(t, []id.ID{lasting.ID, disabled.ID}, find(t, w, ada, store.KeyFilter{}))
	assert.Len(t, find(t, w, ada, store.KeyFilter{IncludeEnded: true}), 4)

	listing, err := w.Keys.List(t.Context(), ada, id.ID{})
	require.NoError(t, err)
	assert.ElementsMatch(t, []id.ID{lasting.ID, disabled.ID, expired.ID}, idsOf(listing.Keys), "an expired key is there to delete")
}

func TestAKeyWithAProjectFindsOnlyThatProjectsKeys(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop, blog := newProject(t, w, ada, "shop"), newProject(t, w, ada, "blog")
	inShop := w.NewKey(t, ada, apikey.Request{Scopes: apikey.AccessScopes, ProjectID: shop})
	inBlog := create(t, w, ada, apikey.Request{Scopes: apikey.AccessScopes, ProjectID: blog})

	assert.Equal(t, []id.ID{inShop.Key.ID}, find(t, w, inShop, store.KeyFilter{}))
	assert.NotContains(t, find(t, w, inShop, store.KeyFilter{Project: blog}), inBlog.ID)
	assert.Equal(t, []id.ID{inBlog.ID}, find(t, w, ada, store.KeyFilter{Project: blog}))
}
