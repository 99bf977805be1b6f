package billing

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// MaxQuantity bounds one trade.
const MaxQuantity = 100

// Trade asks for packs.
type Trade struct {
	PackID   string
	Quantity int
	// SeenPrice, if set, is the price of one pack that the buyer agreed to.
	SeenPrice      int64
	IdempotencyKey string
}

// Trade debits the ledger and raises the limits in one transaction. If that brings the account
// back under its quota, its databases take writes by the time it returns.
func (s *Service) Trade(ctx context.Context, by caller.Caller, trade Trade) (database.Usage, error) {
	if err := by.RequireLogin(); err != nil {
		return database.Usage{}, err
	}
	if err := by.RequireApp(); err != nil {
		return database.Usage{}, err
	}
	if err := trade.check(); err != nil {
		return database.Usage{}, err
	}
	err := s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		// The answer must show the new balance and limits, which Usage reads from the caller.
		by.Account, err = trade.apply(ctx, tx, by)
		return err
	})
	if err != nil {
		return database.Usage{}, err
	}
	s.quotas.Enforce(ctx, by.Account.ID)
	return s.databases.Usage(ctx, by)
}

func (t Trade) check() error {
	switch {
	case t.PackID == "":
		return fault.Field("packId", "A packId is required.")
	case t.Quantity < 1 || t.Quantity > MaxQuantity:
		return fault.Field("quantity", "The quantity must be a whole number from 1 to %d.", MaxQuantity)
	case !packIDPattern.MatchString(t.PackID):
		return fault.Missing("Pack")
	}
	return nil
}

// apply gives the buyer's account as it is afterwards. A repeat of an earlier attempt changes nothing.
func (t Trade) apply(ctx context.Context, tx *store.Tx, by caller.Caller) (store.Account, error) {
	buyer, err := tx.LockAccount(ctx, by.Account.ID)
	if err != nil {
		return store.Account{}, err
	}
	entryID := id.New()
	first, err := tx.FirstResult(ctx, t.attempt(buyer.ID), entryID)
	if err != nil {
		return store.Account{}, err
	}
	if first != entryID {
		return buyer, nil
	}
	pack, err := t.agreedPack(ctx, tx)
	if err != nil {
		return store.Account{}, err
	}
	entry := t.entry(entryID, buyer.ID, pack)
	buyer, err = post(ctx, tx, buyer, entry)
	if err != nil {
		return store.Account{}, err
	}
	return buyer, audit.Record(ctx, tx.Queries, by, audit.PackTraded, buyer.ID, audit.Details{
		Pack:         t.PackID,
		Quantity:     t.Quantity,
		Credits:      entry.Amount,
		Slots:        entry.Slots,
		StorageBytes: entry.StorageBytes,
	})
}

func (t Trade) attempt(buyer id.ID) store.Attempt {
	return store.Attempt{
		Account:   buyer,
		Operation: "pack.trade",
		Key:       t.IdempotencyKey,
		Request:   fmt.Sprint(t.PackID, " ", t.Quantity),
	}
}

// agreedPack finds the pack, if it is still on sale at the price that the buyer saw.
func (t Trade) agreedPack(ctx context.Context, tx *store.Tx) (store.Pack, error) {
	pack, err := tx.Pack(ctx, t.PackID)
	if err != nil {
		return store.Pack{}, err
	}
	if !pack.OnSale {
		return store.Pack{}, fault.Missing("Pack")
	}
	if t.SeenPrice != 0 && t.SeenPrice != pack.PriceCredits {
		return store.Pack{}, fault.New(fault.Conflict, "The price has changed to %d credits. Nothing was traded.", pack.PriceCredits)
	}
	return pack, nil
}

func (t Trade) entry(entryID, buyer id.ID, pack store.Pack) store.LedgerEntry {
	quantity := int64(t.Quantity)
	return store.LedgerEntry{
		ID:           entryID,
		AccountID:    buyer,
		Reason:       store.ReasonTrade,
		Note:         fmt.Sprintf("%d × %s", quantity, pack.Name),
		Amount:       -quantity * pack.PriceCredits,
		Slots:        t.Quantity * pack.Slots,
		StorageBytes: quantity * pack.StorageBytes,
	}
}
