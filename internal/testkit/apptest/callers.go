package apptest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
)

// NewUser makes a Free account with the given roles, or else an ordinary member, and gives it as
// logged in. It has no password, since hashing one is slow by design.
func (w *World) NewUser(t testing.TB, roles ...store.Role) caller.Caller {
	t.Helper()
	if len(roles) == 0 {
		roles = []store.Role{store.RoleConnector}
	}
	accountID := id.New()
	row := store.Account{ID: accountID, Username: "user-" + accountID.String(), Roles: roles, Tier: store.TierFree}
	row, err := w.Store.InsertAccount(t.Context(), row)
	require.NoError(t, err)
	return caller.Caller{Account: row}
}

// NewAdmin is NewUser with the admin role.
func (w *World) NewAdmin(t testing.TB) caller.Caller {
	t.Helper()
	return w.NewUser(t, store.RoleAdmin)
}

// Reread gives a caller with its account as it is now, as its next request would have it.
func (w *World) Reread(t testing.TB, by caller.Caller) caller.Caller {
	t.Helper()
	row, err := w.Store.Account(t.Context(), by.Account.ID)
	require.NoError(t, err)
	by.Account = row
	return by
}

// ChangeUser has a new admin change an account, and gives that account as it then is.
func (w *World) ChangeUser(t testing.TB, user caller.Caller, change account.Change) caller.Caller {
	t.Helper()
	_, err := w.Accounts.Update(t.Context(), w.NewAdmin(t), user.Account.ID, change)
	require.NoError(t, err)
	return w.Reread(t, user)
}

// NewKey makes a key, and gives the caller that presents it.
func (w *World) NewKey(t testing.TB, owner caller.Caller, req apikey.Request) caller.Caller {
	t.Helper()
	issued, err := w.Keys.Create(t.Context(), owner, req)
	require.NoError(t, err)
	by, err := w.Keys.Authenticate(t.Context(), issued.Value, "127.0.0.1")
	require.NoError(t, err)
	return by
}
