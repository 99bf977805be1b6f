package billing_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

var bundle = store.Pack{ID: "bundle", Name: "Bundle", Slots: 2, StorageBytes: 1 << 20, PriceCredits: 10, OnSale: true}

func TestOnlyAdminsEditPacks(t *testing.T) {
	w := apptest.New(t)
	admin, viewer := w.NewAdmin(t), w.NewUser(t, store.RoleViewer)

	apptest.RequireFault(t, w.Billing.CreatePack(t.Context(), viewer, bundle), fault.Forbidden)
	apptest.RequireFault(t, w.Billing.UpdatePack(t.Context(), admin, bundle), fault.NotFound)
	require.NoError(t, w.Billing.CreatePack(t.Context(), admin, bundle))
	apptest.RequireFault(t, w.Billing.CreatePack(t.Context(), admin, bundle), fault.Conflict)
	apptest.RequireFault(t, w.Billing.UpdatePack(t.Context(), viewer, bundle), fault.Forbidden)
	_, err := w.Billing.AllPacks(t.Context(), viewer)
	apptest.RequireFault(t, err, fault.Forbidden)
}

func TestABadPackNamesItsField(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)

	for pack, field := range map[store.Pack]string{
		{ID: "Big One", Name: "A", Slots: 1, PriceCredits: 1}:          "id",
		{ID: "a", Name: " ", Slots: 1, PriceCredits: 1}:                "name",
		{ID: "a", Name: "A", Slots: -1, PriceCredits: 1}:               "slots",
		{ID: "a", Name: "A", PriceCredits: 1}:                          "slots",
		{ID: "a", Name: "A", StorageBytes: 1<<50 + 1, PriceCredits: 1}: "storage",
		{ID: "a", Name: "A", Slots: 1}:                                 "price",
	} {
		err := w.Billing.CreatePack(t.Context(), admin, pack)
		assert.Equal(t, field, apptest.RequireFault(t, err, fault.Invalid).Field, "%+v", pack)
	}
}

func TestAWithdrawnPackIsNotSoldAndWhatWasBoughtStays(t *testing.T) {
	w := apptest.New(t)
	admin, ada := w.NewAdmin(t), newUserWith(t, w, 100)
	order := billing.Trade{PackID: bundle.ID, Quantity: 1}
	require.NoError(t, w.Billing.CreatePack(t.Context(), admin, bundle))
	_, err := w.Billing.Trade(t.Context(), ada, order)
	require.NoError(t, err)

	withdrawn := store.Pack{ID: bundle.ID, Name: "Smaller", Slots: 1, PriceCredits: 10}
	require.NoError(t, w.Billing.UpdatePack(t.Context(), admin, withdrawn))
	_, err = w.Billing.Trade(t.Context(), ada, order)
	apptest.RequireFault(t, err, fault.NotFound)
	assert.Equal(t, holdings{Credits: 90, Slots: 2, StorageBytes: 1 << 20}, holdingsOf(t, w, ada))

	onSale, err := w.Billing.Packs(t.Context(), ada)
	require.NoError(t, err)
	all, err := w.Billing.AllPacks(t.Context(), admin)
	require.NoError(t, err)
	assert.ElementsMatch(t, all, append(onSale, withdrawn))
}

func TestAnAccountBuysAMillionSlotsAtMost(t *testing.T) {
	w := apptest.New(t)
	ada := newUserWith(t, w, 1000)
	huge := store.Pack{ID: "huge", Name: "Huge", Slots: 1_000_000, PriceCredits: 1, OnSale: true}
	require.NoError(t, w.Billing.CreatePack(t.Context(), w.NewAdmin(t), huge))

	_, err := w.Billing.Trade(t.Context(), ada, billing.Trade{PackID: huge.ID, Quantity: 1})
	require.NoError(t, err)
	_, err = w.Billing.Trade(t.Context(), ada, oneSlot)
	apptest.RequireFault(t, err, fault.Invalid)
}
