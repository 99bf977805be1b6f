package account_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const (
	password    = "the first password"
	newPassword = "a better password"
	address     = "127.0.0.1"
)

var firstPage = store.Page{Limit: 100}

// passwordHash is made once, since hashing is slow by design.
var passwordHash = sync.OnceValues(func() (string, error) { return secret.HashPassword(context.Background(), password) })

func TestMain(m *testing.M) { apptest.Main(m) }

// withPassword lets a user log in with password.
func withPassword(t *testing.T, w *apptest.World, user caller.Caller) caller.Caller {
	t.Helper()
	hash, err := passwordHash()
	require.NoError(t, err)
	w.ExecInStore(t, "UPDATE accounts SET password_hash = $2 WHERE id = $1", user.Account.ID, hash)
	return w.Reread(t, user)
}

func credentials(username, password string) account.Credentials {
	return account.Credentials{Username: username, Password: password, Address: address}
}

func tryPassword(t *testing.T, w *apptest.World, username, password string) error {
	_, err := w.Accounts.Authenticate(t.Context(), credentials(username, password))
	return err
}

func logIn(t *testing.T, w *apptest.World, user caller.Caller) account.Login {
	t.Helper()
	login, err := w.Accounts.LogIn(t.Context(), credentials(user.Account.Username, password), time.Hour)
	require.NoError(t, err)
	return login
}

func isLoggedIn(t *testing.T, w *apptest.World, login account.Login) bool {
	t.Helper()
	_, err := w.Accounts.Resume(t.Context(), login.Token, address)
	require.NoError(t, fault.Unless(err, fault.Unauthenticated))
	return err == nil
}

// countFaults counts the errors of one kind.
func countFaults(errs []error, kind fault.Kind) int {
	count := 0
	for _, err := range errs {
		if fault.Is(err, kind) {
			count++
		}
	}
	return count
}
