package billing_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var (
	oneSlot   = billing.Trade{PackID: "slot-1", Quantity: 1}
	firstPage = store.Page{Limit: 100}
)

func TestMain(m *testing.M) { apptest.Main(m) }

func newUserWith(t *testing.T, w *apptest.World, credits int64) caller.Caller {
	t.Helper()
	user := w.NewUser(t)
	_, err := w.Billing.Adjust(t.Context(), w.NewAdmin(t), user.Account.ID, billing.Adjustment{Amount: credits})
	require.NoError(t, err)
	return w.Reread(t, user)
}

// holdings is what an account has from its ledger.
type holdings struct {
	Credits      int64
	Slots        int
	StorageBytes int64
}

// holdingsOf gives what an account has, after checking that its ledger adds up to that.
func holdingsOf(t *testing.T, w *apptest.World, user caller.Caller) holdings {
	t.Helper()
	entries, err := w.Billing.Ledger(t.Context(), user, user.Account.ID, firstPage)
	require.NoError(t, err)
	var sum holdings
	for _, entry := range slices.Backward(entries) {
		sum.Credits += entry.Amount
		sum.Slots += entry.Slots
		sum.StorageBytes += entry.StorageBytes
		require.Equal(t, sum.Credits, entry.Balance, "%+v", entry)
	}
	now := w.Reread(t, user).Account
	require.Equal(t, holdings{Credits: now.Credits, Slots: now.ExtraSlots, StorageBytes: now.ExtraStorageBytes}, sum)
	return sum
}

func requireInsufficientCredits(t *testing.T, err error) {
	t.Helper()
	require.Equal(t, fault.CodeInsufficientCredits, apptest.RequireFault(t, err, fault.Exhausted).Code)
}
