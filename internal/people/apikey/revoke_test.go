package apikey_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestARevokeIsPermanentAndHappensOnce(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, ordinary)

	for range 2 {
		require.NoError(t, w.Keys.Revoke(t.Context(), ada, key.ID))
	}
	for _, err := range tryEdits(t, w, ada, key) {
		apptest.RequireFault(t, err, fault.NotFound)
	}
	assert.Equal(t, fault.CodeBadKey, present(t, w, key.Value))
	assert.Equal(t, []audit.Type{audit.KeyCreated, audit.KeyRevoked}, w.AuditTrail(t, ada))
}

func TestOnlyAnAdminsLoginRevokesAnothersKey(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)
	key := create(t, w, w.NewUser(t), ordinary)

	apptest.RequireFault(t, w.Keys.Revoke(t.Context(), w.NewUser(t, store.RoleViewer), key.ID), fault.NotFound)
	adminsKey := w.NewKey(t, admin, apikey.Request{Scopes: store.Scopes})
	apptest.RequireFault(t, w.Keys.Revoke(t.Context(), adminsKey, key.ID), fault.Forbidden)
	assert.Equal(t, works, present(t, w, key.Value))

	require.NoError(t, w.Keys.Revoke(t.Context(), admin, key.ID))
	assert.Equal(t, fault.CodeBadKey, present(t, w, key.Value))
}
