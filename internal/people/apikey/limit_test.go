package apikey_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func requireKeyLimit(t *testing.T, err error) {
	t.Helper()
	require.Equal(t, fault.CodeKeyLimit, apptest.RequireFault(t, err, fault.Exhausted).Code)
}

func TestCreatesAndEnablesAtOnceNeverExceedTheLimit(t *testing.T) {
	w := apptest.New(t)

	// A race is lost only by chance, so it is run several times.
	for range 3 {
		ada := w.NewUser(t)
		spare := create(t, w, ada, ordinary)
		update(t, w, ada, spare, disable)
		create(t, w, ada, ordinary)

		errs := make([]error, 20)
		var requests sync.WaitGroup
		requests.Go(func() { _, errs[0] = w.Keys.Update(t.Context(), ada, spare.ID, enable) })
		for i := 1; i < len(errs); i++ {
			requests.Go(func() { _, errs[i] = w.Keys.Create(t.Context(), ada, ordinary) })
		}
		requests.Wait()

		refusals := slices.DeleteFunc(errs, func(err error) bool { return err == nil })
		require.Len(t, refusals, 19)
		for _, err := range refusals {
			requireKeyLimit(t, err)
		}
		listing, err := w.Keys.List(t.Context(), ada, id.ID{})
		require.NoError(t, err)
		assert.Equal(t, 2, listing.Active)
	}
}

func TestOnlyKeysThatWorkCountAgainstTheLimit(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	update(t, w, ada, create(t, w, ada, ordinary), disable)
	expire(t, w, create(t, w, ada, ordinary))
	require.NoError(t, w.Keys.Revoke(t.Context(), ada, create(t, w, ada, ordinary).ID))
	require.NoError(t, w.Keys.Delete(t.Context(), ada, create(t, w, ada, ordinary).ID))

	create(t, w, ada, ordinary)
	create(t, w, ada, apikey.Request{Scopes: apikey.AccessScopes})
	_, err := w.Keys.Create(t.Context(), ada, ordinary)
	requireKeyLimit(t, err)
}

func TestEnablingAKeyNeedsRoomAndPrimeHasMore(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	spare := create(t, w, ada, ordinary)
	update(t, w, ada, spare, disable)
	create(t, w, ada, ordinary)
	create(t, w, ada, ordinary)

	_, err := w.Keys.Update(t.Context(), ada, spare.ID, enable)
	requireKeyLimit(t, err)
	assert.Equal(t, fault.CodeKeyDisabled, present(t, w, spare.Value))

	ada = w.ChangeUser(t, ada, account.Change{Tier: new(store.TierPremium)})
	update(t, w, ada, spare, enable)
	assert.Equal(t, works, present(t, w, spare.Value))
	listing, err := w.Keys.List(t.Context(), ada, id.ID{})
	require.NoError(t, err)
	assert.Equal(t, 10, listing.Limit)
}

func TestLeavingPrimeKeepsEveryKeyAndAllowsNoMore(t *testing.T) {
	w := apptest.New(t)
	ada := newPrimeUser(t, w)
	var keys []apikey.Issued
	for range 4 {
		keys = append(keys, create(t, w, ada, ordinary))
	}
	ada = w.ChangeUser(t, ada, account.Change{Tier: new(store.TierFree)})

	for _, key := range keys {
		assert.Equal(t, works, present(t, w, key.Value))
		update(t, w, ada, key, apikey.Change{Label: new("still mine")})
	}
	_, err := w.Keys.Create(t.Context(), ada, ordinary)
	requireKeyLimit(t, err)
}

func TestAnAccountKeepsAHundredKeysAtMost(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	w.ExecInStore(t, `
		INSERT INTO api_keys (id, account_id, label, prefix, digest, disabled)
		SELECT gen_random_uuid(), $1, '', '', int4send(n), true FROM generate_series(1, 99) n`, ada.Account.ID)

	create(t, w, ada, ordinary)
	_, err := w.Keys.Create(t.Context(), ada, ordinary)
	requireKeyLimit(t, err)
}
