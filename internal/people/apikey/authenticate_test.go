package apikey_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestAKeyGivesItsOwnerAndNothingElseDoes(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, ordinary)

	by, err := w.Keys.Authenticate(t.Context(), key.Value, "127.0.0.1")
	require.NoError(t, err)
	assert.Equal(t, ada.Account, by.Account)
	assert.Equal(t, key.ID, by.Key.ID)
	assert.Equal(t, fault.CodeNoKey, present(t, w, ""))
	assert.Equal(t, fault.CodeBadKey, present(t, w, key.Prefix))
}

func TestAKeyWorksUntilItExpires(t *testing.T) {
	w := apptest.New(t)
	key := create(t, w, w.NewUser(t), apikey.Request{Scopes: apikey.DatabaseScopes, ExpiresAt: in(time.Hour)})

	assert.Equal(t, works, present(t, w, key.Value))
	expire(t, w, key)
	assert.Equal(t, fault.CodeKeyExpired, present(t, w, key.Value))
}

func TestLiftingASuspensionRestoresEachKeyAsItWas(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	active, disabled := create(t, w, ada, ordinary), create(t, w, ada, ordinary)
	update(t, w, ada, disabled, disable)

	w.ChangeUser(t, ada, account.Change{Suspended: new(true)})
	assert.Equal(t, fault.CodeKeyDisabled, present(t, w, active.Value))

	w.ChangeUser(t, ada, account.Change{Suspended: new(false)})
	assert.Equal(t, works, present(t, w, active.Value))
	assert.Equal(t, fault.CodeKeyDisabled, present(t, w, disabled.Value))
}

func TestABusyKeysLastUseIsWrittenOnceAMinute(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, ordinary)
	useKey := func() time.Time {
		require.Equal(t, works, present(t, w, key.Value))
		used, err := w.Keys.Get(t.Context(), ada, key.ID)
		require.NoError(t, err)
		require.NotNil(t, used.LastUsedAt)
		return *used.LastUsedAt
	}

	assert.Nil(t, key.LastUsedAt)
	first := useKey()
	assert.Equal(t, first, useKey())
	w.ExecInStore(t, "UPDATE api_keys SET last_used_at = last_used_at - interval '61 seconds'")
	assert.True(t, useKey().After(first))
}
