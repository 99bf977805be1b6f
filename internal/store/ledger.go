package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Reason is why a balance changed.
type Reason string

// The reasons.
const (
	ReasonWelcome    Reason = "welcome"
	ReasonAdjustment Reason = "adjustment"
	ReasonTrade      Reason = "trade"
)

// LedgerEntry is a change to an account's credits, and what it bought.
type LedgerEntry struct {
	ID        id.ID
	AccountID id.ID
	Reason    Reason
	Note      string
	// Amount is in credits, and negative when they are spent or taken away.
	Amount       int64
	Slots        int
	StorageBytes int64
	// Balance is the account's credits after the entry.
	Balance   int64
	CreatedAt time.Time
}

// PostEntry appends to the ledger and changes the account to match, in one statement. It is the
// only way that credits and bought limits change.
func (t *Tx) PostEntry(ctx context.Context, e LedgerEntry) (Account, error) {
	return one[Account](ctx, t.Queries, "User", `
		WITH a AS (
			UPDATE accounts
			SET credits = credits + $5, extra_slots = extra_slots + $6, extra_storage_bytes = extra_storage_bytes + $7
			WHERE id = $2 RETURNING *
		), entry AS (
			INSERT INTO ledger (id, account_id, reason, note, amount, slots, storage_bytes, balance)
			SELECT $1, $2, $3, $4, $5, $6, $7, credits FROM a
		)
		SELECT `+accountColumns+` FROM a`, e.ID, e.AccountID, e.Reason, e.Note, e.Amount, e.Slots, e.StorageBytes)
}

// Ledger lists an account's entries, newest first.
func (q Queries) Ledger(ctx context.Context, account id.ID, page Page) ([]LedgerEntry, error) {
	return many[LedgerEntry](ctx, q, `
		SELECT id, account_id, reason, note, amount, slots, storage_bytes, balance, created_at FROM ledger
		WHERE account_id = $1 ORDER BY position DESC LIMIT $2 OFFSET $3`, account, page.Limit, page.Offset)
}
