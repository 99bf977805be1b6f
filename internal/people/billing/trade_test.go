package billing_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestATradeRaisesTheLimitsAndAnswersWithThem(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 1000)
	free := w.Settings.Tiers.Free

	_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "slot-5", Quantity: 1})
	require.NoError(t, err)
	usage, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "storage-1g", Quantity: 2})
	require.NoError(t, err)

	assert.EqualValues(t, 350, usage.Credits)
	assert.Equal(t, free.Slots+5, usage.Limits.Slots)
	assert.Equal(t, free.StorageBytes+2<<30, usage.Limits.StorageBytes)
	assert.Equal(t, holdings{Credits: 350, Slots: 5, StorageBytes: 2 << 30}, holdingsOf(t, w, ada))
	assert.Equal(t, []audit.Type{audit.CreditsAdjusted, audit.PackTraded, audit.PackTraded}, w.AuditTrail(t, ada))
}

func TestARefusedTradeCostsNothing(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 199)

	for _, quantity := range []int{0, -1, 101, math.MaxInt} {
		_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "slot-1", Quantity: quantity})
		assert.Equal(t, "quantity", apptest.RequireFault(t, err, fault.Invalid).Field)
	}
	for pack, refusal := range map[string]fault.Kind{"": fault.Invalid, "gold": fault.NotFound, "a\x00": fault.NotFound} {
		_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: pack, Quantity: 1})
		apptest.RequireFault(t, err, refusal)
	}
	_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "slot-1", Quantity: 2})
	requireInsufficientCredits(t, err)

	assert.Equal(t, holdings{Credits: 199}, holdingsOf(t, w, ada))
	assert.NotContains(t, w.AuditTrail(t, ada), audit.PackTraded)
}

func TestNoKeyAndNoBarredUserTrades(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 100)

	_, err := w.Billing.Trade(t.Context(), w.NewKey(t, ada, apikey.Request{Scopes: store.Scopes}), oneSlot)
	apptest.RequireFault(t, err, fault.Forbidden)
	_, err = w.Billing.Trade(t.Context(), w.ChangeUser(t, ada, account.Change{DatabaseApp: new(false)}), oneSlot)
	apptest.RequireFault(t, err, fault.Forbidden)
	assert.Equal(t, holdings{Credits: 100}, holdingsOf(t, w, ada))
}

func TestTradesAtOnceNeverOverspend(t *testing.T) {
	w := apptest.New(t)

	for _, affordable := range []int{1, 7} {
		ada := newUserWith(t, w, int64(affordable)*100)
		errs := make([]error, 20)
		var trades sync.WaitGroup
		for i := range errs {
			trades.Go(func() { _, errs[i] = w.Billing.Trade(t.Context(), ada, oneSlot) })
		}
		trades.Wait()

		refusals := slices.DeleteFunc(errs, func(err error) bool { return err == nil })
		assert.Len(t, refusals, 20-affordable)
		for _, err := range refusals {
			requireInsufficientCredits(t, err)
		}
		assert.Equal(t, holdings{Slots: affordable}, holdingsOf(t, w, ada))
	}
}

func TestRepeatsOfATradeAtOnceBuyOnce(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 1000)
	order := billing.Trade{PackID: "slot-1", Quantity: 3, IdempotencyKey: "order-1"}

	var repeats errgroup.Group
	for range 5 {
		repeats.Go(func() error {
			usage, err := w.Billing.Trade(t.Context(), ada, order)
			assert.EqualValues(t, 700, usage.Credits)
			return err
		})
	}
	require.NoError(t, repeats.Wait())

	for _, another := range []billing.Trade{{PackID: "slot-5", Quantity: 3}, {PackID: "slot-1", Quantity: 1}} {
		another.IdempotencyKey = order.IdempotencyKey
		_, err := w.Billing.Trade(t.Context(), ada, another)
		assert.Equal(t, fault.CodeIdempotencyMismatch, apptest.RequireFault(t, err, fault.Conflict).Code)
	}
	assert.Equal(t, holdings{Credits: 700, Slots: 3}, holdingsOf(t, w, ada))
}

func TestATradeThatFailedMayBeRetriedUnderItsKey(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	order := billing.Trade{PackID: "slot-1", Quantity: 1, IdempotencyKey: "order-1"}
	_, err := w.Billing.Trade(t.Context(), ada, order)
	requireInsufficientCredits(t, err)

	topUp := billing.Adjustment{Amount: 100, IdempotencyKey: order.IdempotencyKey}
	_, err = w.Billing.Adjust(t.Context(), w.NewAdmin(t), ada.Account.ID, topUp)
	require.NoError(t, err, "adjustments have keys of their own")
	_, err = w.Billing.Trade(t.Context(), ada, order)
	require.NoError(t, err)
	assert.Equal(t, holdings{Slots: 1}, holdingsOf(t, w, ada))
}

func TestATradeIsRefusedIfThePriceHasChangedSinceItWasSeen(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 1000)
	dearer := store.Pack{ID: "slot-1", Name: "1 slot", Slots: 1, PriceCredits: 120, OnSale: true}
	require.NoError(t, w.Billing.UpdatePack(t.Context(), w.NewAdmin(t), dearer))

	_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "slot-1", Quantity: 2, SeenPrice: 100})
	assert.Contains(t, apptest.RequireFault(t, err, fault.Conflict).Message, "120")
	_, err = w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "slot-1", Quantity: 2, SeenPrice: 120})
	require.NoError(t, err)
	assert.Equal(t, holdings{Credits: 760, Slots: 2}, holdingsOf(t, w, ada))
}

// overQuota makes a user who can afford one pack, and a database that has just outgrown the free storage.
func overQuota(t *testing.T, w *apptest.World) (caller.Caller, database.Revealed) {
	t.Helper()
	ada := newUserWith(t, w, 100)
	db := w.NewDatabase(t, ada, engine.Postgres)
	w.Resize(t, db, w.Settings.Tiers.Free.StorageBytes+1)
	require.False(t, apptest.Writes(t, db.Login))
	return w.Reread(t, ada), db
}

func TestAStoragePackRestoresWritesAtOnce(t *testing.T) {
	w := apptest.New(t)
	ada, db := overQuota(t, w)

	usage, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "storage-1g", Quantity: 1})
	require.NoError(t, err)
	assert.Equal(t, state.StatusActive, usage.Databases[0].Status)
	assert.True(t, apptest.Writes(t, db.Login))
}

func TestAPackBoughtDuringAnOutageRestoresWritesAfterIt(t *testing.T) {
	w := apptest.New(t)
	ada, db := overQuota(t, w)

	w.Postgres.GoDown()
	_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: "storage-1g", Quantity: 1})
	require.NoError(t, err)
	assert.Equal(t, holdings{StorageBytes: 1 << 30}, holdingsOf(t, w, ada))

	w.Postgres.Heal()
	require.NoError(t, w.App.Keeper.Resume(t.Context()))
	assert.True(t, apptest.Writes(t, db.Login))
}
