package billing

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const maxNoteLength = 200

// Adjustment adds credits to an account, or takes them away.
type Adjustment struct {
	Amount         int64
	Note           string
	IdempotencyKey string
}

// Adjust changes an account's balance, for admins.
func (s *Service) Adjust(ctx context.Context, by caller.Caller, accountID id.ID, adj Adjustment) (store.Account, error) {
	if err := by.RequireAdmin(); err != nil {
		return store.Account{}, err
	}
	adj, err := adj.clean()
	if err != nil {
		return store.Account{}, err
	}
	var account store.Account
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		account, err = adj.apply(ctx, tx, by, accountID)
		return err
	})
	return account, err
}

func (a Adjustment) clean() (Adjustment, error) {
	if a.Amount == 0 || a.Amount < -maxAmount || a.Amount > maxAmount {
		return Adjustment{}, fault.Field("amount", "The amount must be a whole number, not 0, between -%d and %[1]d.", maxAmount)
	}
	note, err := fault.Line("note", a.Note, maxNoteLength)
	if err != nil {
		return Adjustment{}, err
	}
	a.Note = note
	return a, nil
}

// apply gives the account as it is afterwards. A repeat of an earlier attempt changes nothing.
func (a Adjustment) apply(ctx context.Context, tx *store.Tx, by caller.Caller, accountID id.ID) (store.Account, error) {
	account, err := tx.LockAccount(ctx, accountID)
	if err != nil {
		return store.Account{}, err
	}
	entry := store.LedgerEntry{ID: id.New(), AccountID: accountID, Reason: store.ReasonAdjustment, Note: a.Note, Amount: a.Amount}
	first, err := tx.FirstResult(ctx, a.attempt(accountID), entry.ID)
	if err != nil {
		return store.Account{}, err
	}
	if first != entry.ID {
		return account, nil
	}
	account, err = post(ctx, tx, account, entry)
	if err != nil {
		return store.Account{}, err
	}
	details := audit.Details{Username: account.Username, Credits: a.Amount, Note: a.Note}
	return account, audit.Record(ctx, tx.Queries, by, audit.CreditsAdjusted, accountID, details)
}

func (a Adjustment) attempt(accountID id.ID) store.Attempt {
	return store.Attempt{
		Account:   accountID,
		Operation: "credits.adjust",
		Key:       a.IdempotencyKey,
		Request:   fmt.Sprint(a.Amount, " ", a.Note),
	}
}
