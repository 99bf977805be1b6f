// Package billing holds the rules for credits and the packs that they buy.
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
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// These limits keep every sum exact, in the store and in a JavaScript client.
const (
	maxAmount       = 1_000_000_000
	maxBalance      = 1_000_000_000_000
	maxSlots        = 1_000_000
	maxStorageBytes = 1 << 50
	maxNoteLength   = 200
)

// Service adjusts balances and trades credits for packs.
type Service struct {
	store     *store.Store
	databases *database.Service
	quotas    *quota.Enforcer
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service, quotas *quota.Enforcer) *Service {
	return &Service{store: st, databases: databases, quotas: quotas}
}

// Adjustment adds credits to an account, or takes them away.
type Adjustment struct {
	Amount         int64
	Note           string
	IdempotencyKey string
}

// Adjust changes an account's balance, for admins.
func (s *Service) Adjust(ctx context.Context, by caller.Caller, accountID id.ID, adj Adjustment) (account store.Account, err error) {
	note, err := fault.Line("note", adj.Note, maxNoteLength)
	if adj.Amount == 0 || adj.Amount < -maxAmount || adj.Amount > maxAmount {
		err = fault.Field("amount", "The amount must be a whole number, not 0, between -%d and %[1]d.", maxAmount)
	}
	if err := cmp.Or(by.RequireAdmin(), err); err != nil {
		return store.Account{}, err
	}
	entry := store.LedgerEntry{ID: id.New(), AccountID: accountID, Reason: store.ReasonAdjustment, Note: note, Amount: adj.Amount}
	attempt := store.Attempt{Account: accountID, Operation: "credits.adjust", Key: adj.IdempotencyKey, Request: fmt.Sprint(adj.Amount, " ", note)}

	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		if account, err = tx.LockAccount(ctx, accountID); err != nil {
			return err
		}
		if first, err := tx.FirstResult(ctx, attempt, entry.ID); err != nil || first != entry.ID {
			return err
		}
		if account, err = post(ctx, tx, account, entry); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, audit.CreditsAdjusted, accountID,
			audit.Details{Username: account.Username, Credits: adj.Amount, Note: note})
	})
	return account, err
}

// post applies an entry to a locked account, unless that would take it out of bounds.
func post(ctx context.Context, tx *store.Tx, account store.Account, entry store.LedgerEntry) (store.Account, error) {
	switch balance := account.Credits + entry.Amount; {
	case balance < 0:
		return store.Account{}, fault.New(fault.Exhausted, "That takes %d credits, and the balance is %d.", -entry.Amount, account.Credits).
			With(fault.CodeInsufficientCredits)
	case balance > maxBalance:
		return store.Account{}, fault.Field("amount", "A balance holds at most %d credits.", int64(maxBalance))
	case account.ExtraSlots+entry.Slots > maxSlots || account.ExtraStorageBytes+entry.StorageBytes > maxStorageBytes:
		return store.Account{}, fault.Field("quantity", "An account can buy at most %d slots and 1 PiB.", maxSlots)
	}
	return tx.PostEntry(ctx, entry)
}

// Ledger gives an account's entries, newest first, to its owner and to admins.
func (s *Service) Ledger(ctx context.Context, by caller.Caller, accountID id.ID, page store.Page) ([]store.LedgerEntry, error) {
	if accountID != by.Account.ID {
		if err := by.RequireAdmin(); err != nil {
			return nil, err
		}
	}
	return s.store.Ledger(ctx, accountID, page)
}
