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

// For gives an account's limits: its tier's, and what it has bought.
func (t Tiers) For(account store.Account) Limits {
	tier := t.Free
	if account.Tier == store.TierPremium {
		tier = t.Premium
	}
	return Limits{Slots: tier.Slots + account.ExtraSlots, StorageBytes: tier.StorageBytes + account.ExtraStorageBytes}
}

// GrowthMargin is how far a database may creep up, while its account is over quota, before its
// login is locked.
func (l Limits) GrowthMargin() int64 { return max(l.StorageBytes/10, 16<<20) }
