// Package quota decides how much an account may have.
package quota

import "github.com/cubbydb/cubby/internal/store"

// Limits is what an account may have.
type Limits struct {
	Slots        int
	StorageBytes int64
}

// Tiers holds each tier's limits.
type Tiers struct{ Free, Premium Limits }

// For gives an account's limits.
func (t Tiers) For(account store.Account) Limits {
	if account.Tier == store.TierPremium {
		return t.Premium
	}
	return t.Free
}
