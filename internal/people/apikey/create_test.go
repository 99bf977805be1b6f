package apikey_test

import (
	"crypto/sha256"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestOnlyADigestAndTheStartOfAKeyAreKept(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	key := create(t, w, ada, apikey.Request{Label: " CI ", Scopes: scopes(store.ScopeAccess, store.ScopeRead, store.ScopeAccess)})
	assert.Regexp(t, `^hepgg_db_[A-Za-z0-9]{32}$`, key.Value)
	kept, err := w.Keys.Get(t.Context(), ada, key.ID)
	require.NoError(t, err)
	digest := sha256.Sum256([]byte(key.Value))
	assert.Equal(t, digest[:], kept.Digest)
	assert.Equal(t, key.Value[:len("hepgg_db_")+4], kept.Prefix)
	assert.Equal(t, "CI", kept.Label)
	assert.Equal(t, scopes(store.ScopeRead, store.ScopeAccess), kept.Scopes)
}

func TestABadRequestForAKeyNamesItsField(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	read := scopes(store.ScopeRead)

	for _, c := range []struct {
		field   string
		request apikey.Request
	}{
		{"label", apikey.Request{Scopes: read, Label: strings.Repeat("x", 101)}},
		{"name", apikey.Request{Scopes: read, Label: " ", NameRequired: true}},
		{"scopes", apikey.Request{}},
		{"scopes", apikey.Request{Scopes: scopes(store.ScopeRead, "everything")}},
		{"expires", apikey.Request{Scopes: read, ExpiresAt: in(-time.Hour)}},
		{"expires", apikey.Request{Scopes: read, ExpiresAt: new(time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC))}},
	} {
		_, err := w.Keys.Create(t.Context(), ada, c.request)
		assert.Equal(t, c.field, apptest.RequireFault(t, err, fault.Invalid).Field, "%+v", c.request)
	}
	assert.Empty(t, w.AuditTrail(t, ada))
}

func TestAKeyWithAProjectSeesOnlyThatProjectAndCreatesIntoIt(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop, blog := newProject(t, w, ada, "shop"), newProject(t, w, ada, "blog")
	outside := w.NewDatabase(t, ada, engine.Postgres)
	key := w.NewKey(t, ada, apikey.Request{Scopes: apikey.DatabaseScopes, ProjectID: shop})

	inside := w.NewDatabase(t, key, engine.Postgres)
	assert.Equal(t, shop, inside.ProjectID)
	listed, err := w.Databases.List(t.Context(), key)
	require.NoError(t, err)
	require.Len(t, listed, 1)
	assert.Equal(t, inside.ID, listed[0].ID)

	_, err = w.Databases.Reveal(t.Context(), key, outside.ID)
	assert.Equal(t, fault.CodeNotFound, apptest.RequireFault(t, err, fault.NotFound).Code)
	_, err = w.Databases.Rotate(t.Context(), key, outside.ID)
	assert.Equal(t, fault.CodeNotFound, apptest.RequireFault(t, err, fault.NotFound).Code)
	_, err = w.Databases.Create(t.Context(), key, database.Request{Name: "posts", Engine: "postgres", ProjectID: blog})
	apptest.RequireFault(t, err, fault.Forbidden)
}
