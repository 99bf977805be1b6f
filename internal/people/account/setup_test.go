package account_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var openSignup = apptest.WithSettings(func(s *app.Settings) { s.Accounts.OpenSignup = true })

func TestASetupLinkMakesOneAdminHoweverManyUseItAtOnce(t *testing.T) {
	w := apptest.New(t)
	token, err := w.App.Operator.Bootstrap(t.Context(), "")
	require.NoError(t, err)

	errs := make([]error, 4)
	var setups sync.WaitGroup
	for i := range errs {
		setups.Go(func() {
			_, errs[i] = w.Accounts.SetUp(t.Context(), token, credentials(fmt.Sprint("user", i), password))
		})
	}
	setups.Wait()

	assert.Equal(t, len(errs)-1, countFaults(errs, fault.Forbidden))
	accounts, err := w.Store.Accounts(t.Context(), "", firstPage)
	require.NoError(t, err)
	require.Len(t, accounts, 1)
	assert.True(t, accounts[0].Has(store.RoleAdmin))
	apptest.RequireFault(t, w.Accounts.CheckSetupToken(t.Context(), token), fault.Forbidden)
}

func TestASetupLinkLastsADay(t *testing.T) {
	w := apptest.New(t)
	token, err := w.App.Operator.Bootstrap(t.Context(), "")
	require.NoError(t, err)

	w.ExecInStore(t, "UPDATE setup_tokens SET created_at = now() - interval '23 hours'")
	require.NoError(t, w.Accounts.CheckSetupToken(t.Context(), token))
	w.ExecInStore(t, "UPDATE setup_tokens SET created_at = now() - interval '25 hours'")
	_, err = w.Accounts.SetUp(t.Context(), token, credentials("late", password))
	apptest.RequireFault(t, err, fault.Forbidden)
}

func TestTheAdminPasswordCountsOnlyOnAnEmptyStore(t *testing.T) {
	w := apptest.New(t)
	for _, setting := range []string{password, newPassword, ""} {
		token, err := w.App.Operator.Bootstrap(t.Context(), setting)
		require.NoError(t, err)
		assert.Empty(t, token)
	}

	admin, err := w.Accounts.Authenticate(t.Context(), credentials("admin", password))
	require.NoError(t, err)
	assert.True(t, admin.IsAdmin())
	assert.Equal(t, store.TierPremium, admin.Account.Tier)
}

func TestSignupIsClosedUnlessTheOperatorOpensIt(t *testing.T) {
	w := apptest.New(t)
	w.NewAdmin(t)

	_, err := w.Accounts.SignUp(t.Context(), credentials("ada", password))
	apptest.RequireFault(t, err, fault.Forbidden)
}

func TestOpenSignupWaitsForTheFirstAdminAndThenMakesConnectors(t *testing.T) {
	w := apptest.New(t, openSignup)
	_, err := w.Accounts.SignUp(t.Context(), credentials("ada", password))
	apptest.RequireFault(t, err, fault.Forbidden)

	w.NewAdmin(t)
	login, err := w.Accounts.SignUp(t.Context(), credentials("ada", password))
	require.NoError(t, err)
	assert.True(t, isLoggedIn(t, w, login))
	assert.Equal(t, []store.Role{store.RoleConnector}, login.Account.Roles)
}

func TestOneAddressTriesToSignUpTwentyTimesAMinute(t *testing.T) {
	w := apptest.New(t, openSignup)
	w.NewAdmin(t)
	attempt := credentials("ada", "too short")
	for range 20 {
		_, err := w.Accounts.SignUp(t.Context(), attempt)
		apptest.RequireFault(t, err, fault.Invalid)
	}

	_, err := w.Accounts.SignUp(t.Context(), attempt)
	apptest.RequireFault(t, err, fault.RateLimited)
	attempt.Address = "127.0.0.2"
	_, err = w.Accounts.SignUp(t.Context(), attempt)
	apptest.RequireFault(t, err, fault.Invalid)
}
