package account_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestWhoMayChangeWhat(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t)
	callers := map[string]caller.Caller{
		"self":        ada,
		"own key":     w.NewKey(t, ada, apikey.Request{Scopes: store.Scopes}),
		"viewer":      w.NewUser(t, store.RoleViewer, store.RoleConnector),
		"admin":       admin,
		"admin's key": w.NewKey(t, admin, apikey.Request{Scopes: store.Scopes}),
	}

	for field, c := range map[string]struct {
		change  account.Change
		allowed []string
	}{
		"password":          {account.Change{Password: new(newPassword)}, []string{"self", "admin"}},
		"roles":             {account.Change{Roles: []store.Role{store.RoleAdmin}}, []string{"admin"}},
		"tier":              {account.Change{Tier: new(store.TierPremium)}, []string{"admin", "admin's key"}},
		"suspended":         {account.Change{Suspended: new(false)}, []string{"admin", "admin's key"}},
		"database_app":      {account.Change{DatabaseApp: new(true)}, []string{"admin", "admin's key"}},
		"rate_limit_exempt": {account.Change{RateLimitExempt: new(true)}, []string{"admin", "admin's key"}},
	} {
		for who, by := range callers {
			_, err := w.Accounts.Update(t.Context(), by, ada.Account.ID, c.change)
			require.NoError(t, fault.Unless(err, fault.Forbidden))
			assert.Equal(t, slices.Contains(c.allowed, who), err == nil, "%s by %s", field, who)
		}
	}
}

func TestAnUpdateChangesOnlyWhatItNames(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	ada = w.ChangeUser(t, ada, account.Change{Roles: []store.Role{store.RoleViewer, store.RoleViewer}, DatabaseApp: new(false)})
	ada = w.ChangeUser(t, ada, account.Change{Tier: new(store.TierPremium), RateLimitExempt: new(true)})
	assert.Equal(t, []store.Role{store.RoleViewer}, ada.Account.Roles)
	assert.Equal(t, store.TierPremium, ada.Account.Tier)
	assert.False(t, ada.Account.DatabaseApp)
	assert.True(t, ada.Account.RateLimitExempt)
	assert.Equal(t, []audit.Type{audit.UserUpdated, audit.UserUpdated}, w.AuditTrail(t, ada))
}

func TestOneBadValueRefusesTheWholeUpdate(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t)

	for field, change := range map[string]account.Change{
		"tier":     {Tier: new(store.Tier("gold"))},
		"roles":    {Roles: []store.Role{}},
		"password": {Password: new("too short")},
	} {
		change.Suspended = new(true)
		_, err := w.Accounts.Update(t.Context(), admin, ada.Account.ID, change)
		assert.Equal(t, field, apptest.RequireFault(t, err, fault.Invalid).Field)
	}
	assert.Equal(t, ada, w.Reread(t, ada))
}

func TestLeavingPrimeDeletesNothing(t *testing.T) {
	w := apptest.New(t, apptest.WithSettings(func(s *app.Settings) { s.Tiers.Free.Slots = 1 }))
	ada := w.ChangeUser(t, w.NewUser(t), account.Change{Tier: new(store.TierPremium)})
	w.NewDatabase(t, ada, engine.Postgres)
	db := w.NewDatabase(t, ada, engine.Postgres)
	ada = w.ChangeUser(t, ada, account.Change{Tier: new(store.TierFree)})

	listed, err := w.Databases.List(t.Context(), ada)
	require.NoError(t, err)
	assert.Len(t, listed, 2)
	assert.True(t, apptest.Writes(t, db.Login))
	_, err = w.Databases.Create(t.Context(), ada, database.Request{Name: "more", Engine: "postgres"})
	assert.Equal(t, fault.CodeOutOfSlots, apptest.RequireFault(t, err, fault.Exhausted).Code)
}

func TestABarredUsersDatabasesKeepRunning(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	ada = w.ChangeUser(t, ada, account.Change{DatabaseApp: new(false)})
	_, err := w.Databases.List(t.Context(), ada)
	apptest.RequireFault(t, err, fault.Forbidden)
	assert.True(t, apptest.Writes(t, db.Login))
}
