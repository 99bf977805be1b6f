package account_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var (
	suspend   = account.Change{Suspended: new(true)}
	reinstate = account.Change{Suspended: new(false)}
)

func TestASuspensionEndsLoginsAndLiftingItAllowsNewOnes(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))
	name := ada.Account.Username
	login := logIn(t, w, ada)

	w.ChangeUser(t, ada, suspend)
	assert.False(t, isLoggedIn(t, w, login))
	apptest.RequireFault(t, tryPassword(t, w, name, password), fault.Forbidden)
	apptest.RequireFault(t, changePassword(t, w, name, newPassword), fault.Forbidden)

	w.ChangeUser(t, ada, reinstate)
	assert.False(t, isLoggedIn(t, w, login))
	assert.True(t, isLoggedIn(t, w, logIn(t, w, ada)))
}

func TestSuspendingTwiceIsSuspendingOnce(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	w.ChangeUser(t, ada, suspend)
	assert.True(t, w.ChangeUser(t, ada, suspend).Account.Suspended)
	w.ChangeUser(t, ada, reinstate)
	assert.Equal(t, []audit.Type{audit.UserSuspended, audit.UserReinstated}, w.AuditTrail(t, ada))
}

func TestASuspensionLocksOnlyThatUsersDatabasesUntilItIsLifted(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	neighbours := w.NewDatabase(t, w.NewUser(t), engine.Postgres)

	w.ChangeUser(t, ada, suspend)
	assert.Equal(t, state.Suspended, w.StateOf(t, db.ID))
	assert.False(t, apptest.LogsIn(t, db.Login))
	assert.True(t, apptest.Writes(t, neighbours.Login))

	w.ChangeUser(t, ada, reinstate)
	assert.True(t, apptest.Writes(t, db.Login), "the password is the same")
}

func TestASuspensionAndItsLiftingDuringAnOutageAreFinishedAfterIt(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	for _, suspended := range []bool{true, false} {
		w.Postgres.GoDown()
		assert.Equal(t, suspended, w.ChangeUser(t, ada, account.Change{Suspended: &suspended}).Account.Suspended)
		require.Equal(t, suspended, apptest.LogsIn(t, db.Login), "the server has not been told yet")

		w.Postgres.Heal()
		require.NoError(t, w.App.Keeper.Resume(t.Context()))
		assert.Equal(t, !suspended, apptest.LogsIn(t, db.Login))
	}
}

func TestAUserOverQuotaIsStillOverItOnceASuspensionIsLifted(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	w.Resize(t, db, w.Settings.Tiers.Free.StorageBytes+1)

	w.ChangeUser(t, ada, suspend)
	w.ChangeUser(t, ada, reinstate)
	assert.Equal(t, state.OverQuota, w.StateOf(t, db.ID))
	assert.True(t, apptest.LogsIn(t, db.Login))
	assert.False(t, apptest.Writes(t, db.Login))
}
