package apikey_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

// tryEdits tries to update, rotate and delete a key, and gives each one's error.
func tryEdits(t *testing.T, w *apptest.World, by caller.Caller, key apikey.Issued) []error {
	_, updateErr := w.Keys.Update(t.Context(), by, key.ID, enable)
	_, rotateErr := w.Keys.Rotate(t.Context(), by, key.ID)
	deleteErr := w.Keys.Delete(t.Context(), by, key.ID)
	return []error{updateErr, rotateErr, deleteErr}
}

func TestEachChangeToAKeyHoldsAtOnceAndIsAudited(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, apikey.Request{Label: "CI", Scopes: apikey.DatabaseScopes})

	assert.Equal(t, "CI", update(t, w, ada, key, disable).Label)
	assert.Equal(t, fault.CodeKeyDisabled, present(t, w, key.Value))

	update(t, w, ada, key, apikey.Change{Disabled: new(false), Scopes: scopes(store.ScopeRead)})
	by, err := w.Keys.Authenticate(t.Context(), key.Value, "127.0.0.1")
	require.NoError(t, err)
	assert.Equal(t, scopes(store.ScopeRead), by.Key.Scopes)

	require.NoError(t, w.Keys.Delete(t.Context(), ada, key.ID))
	assert.Equal(t, fault.CodeBadKey, present(t, w, key.Value))
	assert.Equal(t, []audit.Type{audit.KeyCreated, audit.KeyUpdated, audit.KeyUpdated, audit.KeyDeleted}, w.AuditTrail(t, ada))
}

func TestOneBadValueRefusesTheWholeChange(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, ordinary)

	for _, change := range []apikey.Change{
		{Label: new(strings.Repeat("x", 101))},
		{Label: new("a\x00")},
		{Scopes: []store.Scope{}},
		{Scopes: scopes("everything")},
	} {
		change.Disabled = new(true)
		_, err := w.Keys.Update(t.Context(), ada, key.ID, change)
		apptest.RequireFault(t, err, fault.Invalid)
	}
	assert.Equal(t, works, present(t, w, key.Value))
}

func TestARotateChangesOnlyTheValue(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop := newProject(t, w, ada, "shop")
	old := create(t, w, ada, apikey.Request{Label: "CI", Scopes: scopes(store.ScopeRead), ProjectID: shop, ExpiresAt: in(time.Hour)})
	want := update(t, w, ada, old, disable)

	rotated, err := w.Keys.Rotate(t.Context(), ada, old.ID)
	require.NoError(t, err)
	assert.Equal(t, fault.CodeBadKey, present(t, w, old.Value))
	assert.Equal(t, fault.CodeKeyDisabled, present(t, w, rotated.Value))

	kept, err := w.Keys.Get(t.Context(), ada, old.ID)
	require.NoError(t, err)
	want.Prefix = rotated.Prefix
	want.Digest = rotated.Digest
	assert.Equal(t, want, kept)

	update(t, w, ada, old, enable)
	assert.Equal(t, works, present(t, w, rotated.Value))
}

func TestOnlyItsOwnersLoginEditsAKey(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	key := create(t, w, ada, ordinary)

	for _, stranger := range []caller.Caller{w.NewUser(t), w.NewAdmin(t)} {
		for _, err := range tryEdits(t, w, stranger, key) {
			apptest.RequireFault(t, err, fault.NotFound)
		}
	}
	for _, err := range tryEdits(t, w, w.NewKey(t, ada, apikey.Request{Scopes: store.Scopes}), key) {
		apptest.RequireFault(t, err, fault.Forbidden)
	}
	assert.Equal(t, works, present(t, w, key.Value))
}
