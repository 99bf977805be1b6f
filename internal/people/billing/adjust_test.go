package billing_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestOnlyAdminsAdjustABalanceOrReadAnothersLedger(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 100)
	viewer := w.NewUser(t, store.RoleViewer)

	for _, by := range []caller.Caller{ada, viewer} {
		_, err := w.Billing.Adjust(t.Context(), by, ada.Account.ID, billing.Adjustment{Amount: 1})
		apptest.RequireFault(t, err, fault.Forbidden)
	}
	_, err := w.Billing.Ledger(t.Context(), viewer, ada.Account.ID, firstPage)
	apptest.RequireFault(t, err, fault.Forbidden)
	entries, err := w.Billing.Ledger(t.Context(), w.NewAdmin(t), ada.Account.ID, firstPage)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestABadAdjustmentNamesItsField(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), w.NewUser(t)

	for adjustment, field := range map[billing.Adjustment]string{
		{}:                        "amount",
		{Amount: 1_000_000_001}:   "amount",
		{Amount: -1_000_000_001}:  "amount",
		{Amount: 1, Note: "a\nb"}: "note",
		{Amount: 1, Note: strings.Repeat("n", 201)}: "note",
	} {
		_, err := w.Billing.Adjust(t.Context(), admin, ada.Account.ID, adjustment)
		assert.Equal(t, field, apptest.RequireFault(t, err, fault.Invalid).Field, "%+v", adjustment)
	}
	assert.Zero(t, holdingsOf(t, w, ada))
}

func TestABalanceStaysBetweenZeroAndATrillion(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), newUserWith(t, w, 100)
	adjust := func(amount int64) error {
		_, err := w.Billing.Adjust(t.Context(), admin, ada.Account.ID, billing.Adjustment{Amount: amount})
		return err
	}

	requireInsufficientCredits(t, adjust(-101))
	require.NoError(t, adjust(-100))
	assert.Zero(t, holdingsOf(t, w, ada))

	w.ExecInStore(t, "UPDATE accounts SET credits = 1e12 - 1 WHERE id = $1", ada.Account.ID)
	apptest.RequireFault(t, adjust(2), fault.Invalid)
	assert.NoError(t, adjust(1))
}

func TestARepeatedAdjustmentCountsOnceForEachAccount(t *testing.T) {
	w := apptest.New(t)
	admin, ada, bob := w.NewAdmin(t), newUserWith(t, w, 100), newUserWith(t, w, 100)
	refund := billing.Adjustment{Amount: -40, Note: "refund", IdempotencyKey: "refund"}

	for _, user := range []caller.Caller{ada, ada, bob} {
		adjusted, err := w.Billing.Adjust(t.Context(), admin, user.Account.ID, refund)
		require.NoError(t, err)
		assert.EqualValues(t, 60, adjusted.Credits)
	}
	refund.Amount = -41
	_, err := w.Billing.Adjust(t.Context(), admin, ada.Account.ID, refund)
	assert.Equal(t, fault.CodeIdempotencyMismatch, apptest.RequireFault(t, err, fault.Conflict).Code)
	assert.Equal(t, holdings{Credits: 60}, holdingsOf(t, w, ada))
}

func TestTheLedgerAddsUpUnderTradesAndAdjustmentsAtOnce(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)
	created, err := w.Accounts.Create(t.Context(), admin, account.Request{Username: "ada", Password: "long enough"})
	require.NoError(t, err)
	ada := caller.Caller{Account: created}

	var changes errgroup.Group
	for range 10 {
		changes.Go(func() error {
			_, err := w.Billing.Adjust(t.Context(), admin, ada.Account.ID, billing.Adjustment{Amount: 50})
			return err
		})
		changes.Go(func() error {
			_, err := w.Billing.Trade(t.Context(), ada, oneSlot)
			return fault.Unless(err, fault.Exhausted)
		})
	}
	require.NoError(t, changes.Wait())

	has := holdingsOf(t, w, ada)
	assert.Positive(t, has.Slots)
	assert.Equal(t, w.Settings.Accounts.WelcomeCredits+10*50, has.Credits+int64(has.Slots)*100)
}
