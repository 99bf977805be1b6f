// Package apikey holds the rules for API keys.
package apikey

import (
	"cmp"
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/hosting/quota"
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

// List gives the caller's keys, oldest first: those of one project, unless that is zero.
func (s *Service) List(ctx context.Context, by caller.Caller, project id.ID) (Listing, error) {
	if err := by.RequireLogin(); err != nil {
		return Listing{}, err
	}
	listing, err := list(ctx, s.store.Queries, by.Account)
	listing.Keys = slices.DeleteFunc(listing.Keys, func(k store.Key) bool { return !project.IsZero() && k.ProjectID != project })
	return listing, err
}

// Find gives admins anyone's keys, and everyone else their own.
func (s *Service) Find(ctx context.Context, by caller.Caller, filter store.KeyFilter) ([]store.Key, error) {
	if err := by.RequireScope(store.ScopeAccess, store.ScopeManageKeys); err != nil {
		return nil, err
	}
	if !readsAllKeys(by) {
		filter.Account = by.Account.ID
	}
	filter.Project = cmp.Or(by.Project(), filter.Project)
	return s.store.FindKeys(ctx, filter)
}

// Get gives admins any key, and everyone else their own.
func (s *Service) Get(ctx context.Context, by caller.Caller, keyID id.ID) (store.Key, error) {
	if err := by.RequireScope(store.ScopeAccess, store.ScopeManageKeys); err != nil {
		return store.Key{}, err
	}
	key, err := s.store.Key(ctx, keyID)
	if err == nil && (key.AccountID != by.Account.ID && !readsAllKeys(by) || !by.Sees(key.ProjectID)) {
		return store.Key{}, fault.Missing("Key")
	}
	return key, err
}

func readsAllKeys(by caller.Caller) bool {
	return by.IsAdmin() && by.RequireScope(store.ScopeAccess) == nil
}

func list(ctx context.Context, q store.Queries, owner store.Account) (Listing, error) {
	keys, err := q.Keys(ctx, owner.ID)
	listing := Listing{Keys: keys, Limit: quota.ActiveKeys(owner.Tier)}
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
		return fault.New(fault.Exhausted, "An account keeps at most %d keys, disabled and expired ones included. Delete one first.", maxKept).
			With(fault.CodeKeyLimit)
	}
	return nil
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, key store.Key) error {
	return audit.Record(ctx, tx.Queries, by, what, key.AccountID,
		audit.Details{KeyID: id.AsUUID(key.ID), Name: key.Label, Scopes: key.Scopes, ProjectID: id.AsUUID(key.ProjectID), Disabled: &key.Disabled})
}
