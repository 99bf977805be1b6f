package account_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestDeletingAUserEndsTheirLoginsAndKeysAndKeepsTheirTrail(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)
	ada := withPassword(t, w, w.NewUser(t))
	login := logIn(t, w, ada)
	key, err := w.Keys.Create(t.Context(), ada, apikey.Request{Scopes: apikey.DatabaseScopes})
	require.NoError(t, err)

	require.NoError(t, w.Accounts.Delete(t.Context(), admin, ada.Account.ID))
	assert.False(t, isLoggedIn(t, w, login))
	_, err = w.Keys.Authenticate(t.Context(), key.Value, address)
	assert.Equal(t, fault.CodeBadKey, apptest.RequireFault(t, err, fault.Unauthenticated).Code)
	assert.Equal(t, []audit.Type{audit.LoggedIn, audit.KeyCreated, audit.UserDeleted}, w.AuditTrail(t, ada))
	apptest.RequireFault(t, w.Accounts.Delete(t.Context(), admin, ada.Account.ID), fault.NotFound)
}

func TestOnlyAdminsDeleteUsersAndNeverThemselves(t *testing.T) {
	w := apptest.New(t)
	admin, other := w.NewAdmin(t), w.NewAdmin(t)

	apptest.RequireFault(t, w.Accounts.Delete(t.Context(), w.NewUser(t, store.RoleViewer), other.Account.ID), fault.Forbidden)
	apptest.RequireFault(t, w.Accounts.Delete(t.Context(), admin, admin.Account.ID), fault.Invalid)
	assert.NoError(t, w.Accounts.Delete(t.Context(), admin, other.Account.ID))
}

func TestAUserWhoOwnsADatabaseStaysAndLosesNothing(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	kept, deleted := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	require.NoError(t, w.Databases.Delete(t.Context(), ada, deleted.ID, false))

	apptest.RequireFault(t, w.Accounts.Delete(t.Context(), w.NewAdmin(t), ada.Account.ID), fault.Conflict)
	assert.True(t, apptest.Writes(t, kept.Login))
	assert.Equal(t, state.AwaitingBackup, w.StateOf(t, deleted.ID))
	assert.NotContains(t, w.AuditTrail(t, ada), audit.UserDeleted)
}

func TestAUserGoesOnlyOnceTheirDeletedDatabasesAreOffTheServer(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, false))

	w.Postgres.GoDown()
	refusal := apptest.RequireFault(t, w.Accounts.Delete(t.Context(), admin, ada.Account.ID), fault.Conflict)
	assert.Contains(t, refusal.Message, "PostgreSQL, which is not available")
	assert.Equal(t, state.AwaitingBackup, w.StateOf(t, db.ID), "a user who stays keeps the last backup")

	w.Postgres.Heal()
	require.NoError(t, w.Accounts.Delete(t.Context(), admin, ada.Account.ID))
	assert.False(t, w.OnServer(t, db))
}
