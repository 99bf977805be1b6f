package account_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestALoginLastsItsLifetime(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))
	login := logIn(t, w, ada)
	assert.Equal(t, time.Hour, login.Session.ExpiresAt.Sub(login.Session.CreatedAt))

	require.NoError(t, w.Store.PruneSessions(t.Context()))
	by, err := w.Accounts.Resume(t.Context(), login.Token, address)
	require.NoError(t, err)
	assert.Equal(t, ada.Account, by.Account)

	w.ExecInStore(t, "UPDATE sessions SET expires_at = now()")
	assert.False(t, isLoggedIn(t, w, login))
	listed, err := w.Accounts.Sessions(t.Context(), ada, firstPage)
	require.NoError(t, err)
	assert.Empty(t, listed)
}

func TestALogoutEndsOneOfTheCallersOwnLogins(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))
	here, elsewhere := logIn(t, w, ada), logIn(t, w, ada)

	apptest.RequireFault(t, w.Accounts.LogOut(t.Context(), w.NewAdmin(t), here.Session.ID), fault.NotFound)
	require.NoError(t, w.Accounts.LogOut(t.Context(), ada, elsewhere.Session.ID))
	assert.True(t, isLoggedIn(t, w, here))
	assert.False(t, isLoggedIn(t, w, elsewhere))
	assert.Equal(t, []audit.Type{audit.LoggedIn, audit.LoggedIn, audit.LoggedOut}, w.AuditTrail(t, ada))
}

func TestAnOddUserAgentDoesNotStopALogin(t *testing.T) {
	w := apptest.New(t)
	c := credentials(withPassword(t, w, w.NewUser(t)).Account.Username, password)
	c.UserAgent = "a\x00\xffb" + strings.Repeat("é", 1000)

	login, err := w.Accounts.LogIn(t.Context(), c, time.Hour)
	require.NoError(t, err)
	assert.Regexp(t, "^abé+$", login.Session.UserAgent)
	assert.LessOrEqual(t, len(login.Session.UserAgent), 256)
}
