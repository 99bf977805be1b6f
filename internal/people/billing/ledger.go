package billing

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Ledger gives an account's entries, newest first, to its owner and to admins.
func (s *Service) Ledger(ctx context.Context, by caller.Caller, accountID id.ID, page store.Page) ([]store.LedgerEntry, error) {
	if accountID != by.Account.ID {
		if err := by.RequireAdmin(); err != nil {
			return nil, err
		}
	}
	return s.store.Ledger(ctx, accountID, page)
}

// post applies an entry to a locked account, unless that would take it out of bounds.
func post(ctx context.Context, tx *store.Tx, account store.Account, entry store.LedgerEntry) (store.Account, error) {
	if err := checkBounds(account, entry); err != nil {
		return store.Account{}, err
	}
	return tx.PostEntry(ctx, entry)
}

func checkBounds(account store.Account, entry store.LedgerEntry) error {
	balance := account.Credits + entry.Amount
	switch {
	case balance < 0:
		return fault.New(fault.Exhausted, "That takes %d credits, and the balance is %d.", -entry.Amount, account.Credits).
			With(fault.CodeInsufficientCredits)
	case balance > maxBalance:
		return fault.Field("amount", "A balance holds at most %d credits.", int64(maxBalance))
	case account.ExtraSlots+entry.Slots > maxSlots || account.ExtraStorageBytes+entry.StorageBytes > maxStorageBytes:
		return fault.Field("quantity", "An account can buy at most %d slots and 1 PiB.", maxSlots)
	}
	return nil
}
