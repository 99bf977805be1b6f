package account_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func changePassword(t *testing.T, w *apptest.World, username, to string) error {
	return w.Accounts.ChangePassword(t.Context(), account.PasswordChange{Current: credentials(username, password), NewPassword: to})
}

func requireMustChange(t *testing.T, w *apptest.World, username, password string) {
	t.Helper()
	refusal := apptest.RequireFault(t, tryPassword(t, w, username, password), fault.Forbidden)
	require.Equal(t, fault.CodePasswordChangeRequired, refusal.Code)
}

func TestAnInitialPasswordMustChangeToAnother(t *testing.T) {
	w := apptest.New(t)
	_, err := w.Accounts.Create(t.Context(), w.NewAdmin(t), account.Request{Username: "New.Comer@example", Password: password})
	require.NoError(t, err)
	const name = "new.comer@example"
	requireMustChange(t, w, name, password)

	err = changePassword(t, w, name, password)
	assert.Equal(t, fault.CodeWeakPassword, apptest.RequireFault(t, err, fault.Invalid).Code)

	require.NoError(t, changePassword(t, w, name, newPassword))
	by, err := w.Accounts.Authenticate(t.Context(), credentials("NEW.COMER@example", newPassword))
	require.NoError(t, err)
	assert.Equal(t, "New.Comer@example", by.Account.Username)
	apptest.RequireFault(t, tryPassword(t, w, name, password), fault.Unauthenticated)
}

func TestANewPasswordEndsEveryLoginButTheOneThatSetIt(t *testing.T) {
	for name, set := range map[string]func(*testing.T, *apptest.World, caller.Caller) error{
		"with the current password": func(t *testing.T, w *apptest.World, by caller.Caller) error {
			current := credentials(by.Account.Username, password)
			change := account.PasswordChange{Current: current, NewPassword: newPassword, Session: by.Session}
			return w.Accounts.ChangePassword(t.Context(), change)
		},
		"as an update": func(t *testing.T, w *apptest.World, by caller.Caller) error {
			_, err := w.Accounts.Update(t.Context(), by, by.Account.ID, account.Change{Password: new(newPassword)})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := apptest.New(t)
			w.NewAdmin(t)
			ada := withPassword(t, w, w.NewUser(t))
			here, elsewhere := logIn(t, w, ada), logIn(t, w, ada)
			ada.Session = &here.Session

			require.NoError(t, set(t, w, ada))
			assert.True(t, isLoggedIn(t, w, here))
			assert.False(t, isLoggedIn(t, w, elsewhere))
			assert.NoError(t, tryPassword(t, w, ada.Account.Username, newPassword))
		})
	}
}

func TestAPasswordThatAnAdminSetsIsInitialAndEndsEveryLogin(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))
	login := logIn(t, w, ada)

	w.ChangeUser(t, ada, account.Change{Password: new(newPassword)})
	assert.False(t, isLoggedIn(t, w, login))
	requireMustChange(t, w, ada.Account.Username, newPassword)
}

func TestOnlyAnAdminWithAPasswordOfTheirOwnChangesAnothers(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	changeAdasAs := func(by caller.Caller) error {
		current := credentials(by.Account.Username, password)
		change := account.PasswordChange{Current: current, NewPassword: newPassword, Account: ada.Account.ID}
		return w.Accounts.ChangePassword(t.Context(), change)
	}

	apptest.RequireFault(t, changeAdasAs(withPassword(t, w, w.NewUser(t))), fault.Forbidden)
	withInitialPassword := w.ChangeUser(t, w.NewAdmin(t), account.Change{Password: new(password)})
	apptest.RequireFault(t, changeAdasAs(withInitialPassword), fault.Forbidden)

	require.NoError(t, changeAdasAs(withPassword(t, w, w.NewAdmin(t))))
	requireMustChange(t, w, ada.Account.Username, newPassword)
}

func TestAResetByTheOperatorEndsTheBackOffAndEveryLogin(t *testing.T) {
	w := apptest.New(t)
	admin := withPassword(t, w, w.NewAdmin(t))
	name := admin.Account.Username
	login := logIn(t, w, admin)
	require.NoError(t, w.Store.SetLoginFailures(t.Context(), name, 10))

	temporary, err := w.App.Operator.ResetPassword(t.Context(), name)
	require.NoError(t, err)
	assert.False(t, isLoggedIn(t, w, login))
	requireMustChange(t, w, name, temporary)

	_, err = w.App.Operator.ResetPassword(t.Context(), "nobody")
	apptest.RequireFault(t, err, fault.NotFound)
}

func TestAPasswordThatHasJustBeenReplacedSetsNoOther(t *testing.T) {
	w := apptest.New(t)
	name := withPassword(t, w, w.NewUser(t)).Account.Username

	passwords := []string{newPassword, "yet another password"}
	errs := make([]error, len(passwords))
	var changing sync.WaitGroup
	for i, to := range passwords {
		changing.Go(func() { errs[i] = changePassword(t, w, name, to) })
	}
	changing.Wait()

	require.Equal(t, 1, countFaults(errs, fault.Unauthenticated))
	assert.NoError(t, tryPassword(t, w, name, passwords[slices.Index(errs, nil)]))
}
