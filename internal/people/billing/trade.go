package billing

import (
	"cmp"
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
	if err := cmp.Or(by.RequireLogin(), by.RequireApp(), trade.check()); err != nil {
		return database.Usage{}, err
	}
	entryID := id.New()
	attempt := store.Attempt{Account: by.Account.ID, Operation: "pack.trade", Key: trade.IdempotencyKey, Request: fmt.Sprint(trade.PackID, " ", trade.Quantity)}

	err := s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		if by.Account, err = tx.LockAccount(ctx, by.Account.ID); err != nil {
			return err
		}
		if first, err := tx.FirstResult(ctx, attempt, entryID); err != nil || first != entryID {
			return err
		}
		entry, err := price(ctx, tx, trade)
		if err != nil {
			return err
		}
		entry.ID, entry.AccountID = entryID, by.Account.ID
		if by.Account, err = post(ctx, tx, by.Account, entry); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, audit.PackTraded, by.Account.ID, audit.Details{
			Pack: trade.PackID, Quantity: trade.Quantity, Credits: entry.Amount, Slots: entry.Slots, StorageBytes: entry.StorageBytes,
		})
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

func price(ctx context.Context, tx *store.Tx, trade Trade) (store.LedgerEntry, error) {
	pack, err := tx.Pack(ctx, trade.PackID)
	switch {
	case err != nil:
		return store.LedgerEntry{}, err
	case !pack.OnSale:
		return store.LedgerEntry{}, fault.Missing("Pack")
	case trade.SeenPrice != 0 && trade.SeenPrice != pack.PriceCredits:
		return store.LedgerEntry{}, fault.New(fault.Conflict, "The price has changed to %d credits. Nothing was traded.", pack.PriceCredits)
	}
	n := int64(trade.Quantity)
	return store.LedgerEntry{
		Reason: store.ReasonTrade, Note: fmt.Sprintf("%d × %s", n, pack.Name),
		Amount: -n * pack.PriceCredits, Slots: trade.Quantity * pack.Slots, StorageBytes: n * pack.StorageBytes,
	}, nil
}
