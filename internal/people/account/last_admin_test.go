package account_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var demote = account.Change{Roles: []store.Role{store.RoleViewer}}

func TestTheLastAdminStaysAndASuspendedOneDoesNotCount(t *testing.T) {
	w := apptest.New(t)
	last, other := w.NewAdmin(t), w.NewAdmin(t)
	_, err := w.Accounts.Update(t.Context(), last, other.Account.ID, suspend)
	require.NoError(t, err)

	for _, change := range []account.Change{demote, suspend} {
		_, err := w.Accounts.Update(t.Context(), last, last.Account.ID, change)
		apptest.RequireFault(t, err, fault.Conflict)
	}
	// The other admin's request was let in before the suspension.
	apptest.RequireFault(t, w.Accounts.Delete(t.Context(), other, last.Account.ID), fault.Conflict)
	assert.Equal(t, last, w.Reread(t, last))
	assert.Empty(t, w.AuditTrail(t, last))

	_, err = w.Accounts.Update(t.Context(), last, other.Account.ID, reinstate)
	require.NoError(t, err)
	_, err = w.Accounts.Update(t.Context(), last, last.Account.ID, demote)
	assert.NoError(t, err)
}

func TestOfTwoAdminsWhoRemoveEachOtherAtOnceOneStays(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewAdmin(t)

	// The two overlap only by chance, so they get many chances.
	for range 20 {
		bob := w.NewAdmin(t)
		errs := make([]error, 2)
		var changes sync.WaitGroup
		changes.Go(func() { _, errs[0] = w.Accounts.Update(t.Context(), ada, bob.Account.ID, demote) })
		changes.Go(func() { _, errs[1] = w.Accounts.Update(t.Context(), bob, ada.Account.ID, suspend) })
		changes.Wait()

		require.Equal(t, 1, countFaults(errs, fault.Conflict))
		require.Contains(t, errs, nil)
		if errs[1] == nil {
			ada = bob
		}
	}
}
