package external_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestObserversSeeEveryDatabaseAndMembersTheirOwn(t *testing.T) {
	r := newRegistry(t)
	r.register(t, "Sales")
	stranger := r.NewUser(t)

	assert.Equal(t, []string{"Sales", r.db.Name}, r.namesSeenBy(t, r.admin))
	assert.Equal(t, []string{"Sales", r.db.Name}, r.namesSeenBy(t, r.NewUser(t, store.RoleViewer)))
	assert.Equal(t, []string{r.db.Name}, r.namesSeenBy(t, r.owner))
	assert.Empty(t, r.namesSeenBy(t, stranger))
	_, err := r.External.Get(t.Context(), stranger, r.db.ID)
	apptest.RequireFault(t, err, fault.NotFound)
}

func TestAGranteeSeesADatabaseOnlyWhileTheGrantLasts(t *testing.T) {
	r := newRegistry(t)
	guest := r.NewUser(t)

	for _, databaseID := range []id.ID{r.db.ID, r.register(t, "Sales").ID} {
		g := r.share(t, databaseID, guest)
		_, err := r.External.Get(t.Context(), guest, databaseID)
		require.NoError(t, err)

		require.NoError(t, r.Grants.Revoke(t.Context(), r.admin, g.ID))
		_, err = r.External.Get(t.Context(), guest, databaseID)
		apptest.RequireFault(t, err, fault.NotFound)
	}
}

func TestOnlyAdminsSeeAddressesAndLogins(t *testing.T) {
	r := newRegistry(t)
	guest := r.NewUser(t)
	r.share(t, r.db.ID, guest)
	r.share(t, r.register(t, "Sales").ID, guest)

	both := r.list(t, r.admin)
	require.Len(t, both, 2)
	for _, db := range both {
		assert.Equal(t, r.db.Login.Host, db.Host)
		assert.Equal(t, r.db.Login.Port, db.Port)
		assert.Equal(t, r.db.DBUser, db.Username)
	}

	for _, by := range []caller.Caller{r.owner, guest, r.NewUser(t, store.RoleViewer)} {
		seen := r.list(t, by)
		require.NotEmpty(t, seen)
		for _, listed := range seen {
			assert.Equal(t, store.Registered{ID: listed.ID, Name: listed.Name, Engine: engine.Postgres}, listed.Registered)
			got, err := r.External.Get(t.Context(), by, listed.ID)
			require.NoError(t, err)
			assert.Equal(t, listed, got)
		}
	}
}

func TestAKeyWithAProjectSeesOnlyThatProject(t *testing.T) {
	r := newRegistry(t)
	r.share(t, r.register(t, "Sales").ID, r.owner)
	project, err := r.Projects.Create(t.Context(), r.owner, "shop")
	require.NoError(t, err)
	key := r.NewKey(t, r.owner, apikey.Request{Scopes: []store.Scope{store.ScopeAccess}, ProjectID: project.ID})
	assert.Empty(t, r.namesSeenBy(t, key))

	require.NoError(t, r.Databases.Move(t.Context(), r.owner, r.db.ID, project.ID))
	assert.Equal(t, []string{r.db.Name}, r.namesSeenBy(t, key))
}

func (r registry) share(t *testing.T, databaseID id.ID, with caller.Caller) store.Grant {
	t.Helper()
	g, err := r.Grants.Create(t.Context(), r.admin, grant.Request{
		UserID:     with.Account.ID,
		DatabaseID: databaseID,
		Level:      engine.Read,
		ExpiresAt:  new(time.Now().Add(time.Hour)),
	})
	require.NoError(t, err)
	return g
}
