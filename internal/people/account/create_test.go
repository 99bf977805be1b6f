package account_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestANewUserIsAFreeConnectorWithWelcomeCredits(t *testing.T) {
	w := apptest.New(t)

	created, err := w.Accounts.Create(t.Context(), w.NewAdmin(t), account.Request{Username: "ada", Password: password})
	require.NoError(t, err)
	assert.Equal(t, []store.Role{store.RoleConnector}, created.Roles)
	assert.Equal(t, store.TierFree, created.Tier)
	assert.Equal(t, w.Settings.Accounts.WelcomeCredits, created.Credits)
	assert.NotContains(t, created.PasswordHash, password)
	assert.Equal(t, []audit.Type{audit.UserCreated}, w.AuditTrail(t, caller.Caller{Account: created}))
}

func TestABadRequestForAUserNamesItsField(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)

	for _, c := range []struct {
		field   string
		request account.Request
	}{
		{"username", account.Request{Password: password}},
		{"username", account.Request{Username: "<b>", Password: password}},
		{"username", account.Request{Username: strings.Repeat("n", 65), Password: password}},
		{"roles", account.Request{Username: "ada", Password: password, Roles: []store.Role{"root"}}},
		{"tier", account.Request{Username: "ada", Password: password, Tier: "gold"}},
		{"password", account.Request{Username: "ada", Password: strings.Repeat("é", 9)}},
		{"password", account.Request{Username: "ada", Password: strings.Repeat("p", 257)}},
	} {
		_, err := w.Accounts.Create(t.Context(), admin, c.request)
		assert.Equal(t, c.field, apptest.RequireFault(t, err, fault.Invalid).Field, "%+v", c.request)
	}
}

func TestAUsernameIsTakenInAnyCase(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)

	request := account.Request{Username: strings.ToUpper(admin.Account.Username), Password: password}
	_, err := w.Accounts.Create(t.Context(), admin, request)
	apptest.RequireFault(t, err, fault.Conflict)
}

func TestOnlyAdminsMakeUsersAndOnlyTheirLoginsMakeAdmins(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)
	adminsKey := w.NewKey(t, admin, apikey.Request{Scopes: apikey.AccessScopes})
	member := account.Request{Username: "member", Password: password}
	deputy := account.Request{Username: "deputy", Password: password, Roles: []store.Role{store.RoleAdmin}}

	_, err := w.Accounts.Create(t.Context(), w.NewUser(t, store.RoleViewer, store.RoleConnector), member)
	apptest.RequireFault(t, err, fault.Forbidden)
	_, err = w.Accounts.Create(t.Context(), adminsKey, deputy)
	apptest.RequireFault(t, err, fault.Forbidden)

	_, err = w.Accounts.Create(t.Context(), adminsKey, member)
	assert.NoError(t, err)
	_, err = w.Accounts.Create(t.Context(), admin, deputy)
	assert.NoError(t, err)
}

func TestAdminsSeeEveryoneAndOthersOnlyThemselves(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t, store.RoleViewer)
	list := func(by caller.Caller, search string, page store.Page) []store.Account {
		accounts, err := w.Accounts.List(t.Context(), by, search, page)
		require.NoError(t, err)
		return accounts
	}

	assert.ElementsMatch(t, []store.Account{admin.Account, ada.Account}, list(admin, "", firstPage))
	assert.Equal(t, []store.Account{ada.Account}, list(admin, strings.ToLower(ada.Account.ID.String()), firstPage))
	assert.Equal(t, []store.Account{ada.Account}, list(ada, "", firstPage))
	assert.Empty(t, list(ada, "", store.Page{Limit: 1, Offset: 1}))

	_, err := w.Accounts.Get(t.Context(), ada, ada.Account.ID)
	assert.NoError(t, err)
	_, err = w.Accounts.Get(t.Context(), ada, admin.Account.ID)
	apptest.RequireFault(t, err, fault.Forbidden)
}
