// Package apikey holds the rules for API keys.
package apikey

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/audit"
	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/secret"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// Prefix starts every key.
	Prefix = "hepgg_db_"
	// MaxLabelLength bounds a label, in characters.
	MaxLabelLength = 100

	shownLength = len(Prefix) + 4
	maxKept     = 100
)

// Service makes, changes and checks keys.
type Service struct{ store *store.Store }

// NewService makes the service.
func NewService(st *store.Store) *Service { return &Service{store: st} }

// Issued is a key with its value, which is shown this once.
type Issued struct {
	store.Key
	Value string
}

func issue(key store.Key) Issued {
	value := Prefix + secret.Token()
	key.Prefix, key.Digest = value[:shownLength], secret.Digest(value)
	return Issued{Key: key, Value: value}
}

// Listing is an account's keys beside its limit.
type Listing struct {
	Keys          []store.Key
	Active, Limit int
}

// List gives the caller's keys, oldest first.
func (s *Service) List(ctx context.Context, by caller.Caller) (Listing, error) {
	if err := mayManage(by); err != nil {
		return Listing{}, err
	}
	return list(ctx, s.store.Queries, by.Account)
}

func list(ctx context.Context, q store.Queries, owner store.Account) (Listing, error) {
	keys, err := q.Keys(ctx, owner.ID)
	listing := Listing{Keys: keys, Limit: 2}
	if owner.Tier == store.TierPremium {
		listing.Limit = 10
	}
	for _, key := range keys {
		if key.Active() {
			listing.Active++
		}
	}
	return listing, err
}

// checkRoom runs under the owner's lock, after a key has become active.
func checkRoom(ctx context.Context, tx *store.Tx, owner store.Account) error {
	listing, err := list(ctx, tx.Queries, owner)
	switch {
	case err != nil:
		return err
	case listing.Active > listing.Limit:
		return fault.New(fault.Exhausted, "%s allows %d active keys. Disable or delete one first.", owner.Tier.Title(), listing.Limit).
			With(fault.CodeKeyLimit)
	case len(listing.Keys) > maxKept:
		return fault.New(fault.Exhausted, "An account keeps at most %d keys, disabled ones included. Delete one first.", maxKept).
			With(fault.CodeKeyLimit)
	}
	return nil
}

func mayManage(by caller.Caller) error { return cmp.Or(by.RequireLogin(), by.RequireApp()) }

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, key store.Key) error {
	return audit.Record(ctx, tx.Queries, by, what, key.AccountID,
		audit.Details{KeyID: id.AsUUID(key.ID), Name: key.Label, Disabled: &key.Disabled})
}
