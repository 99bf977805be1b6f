package apikey

import (
	"cmp"
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// Listing is an account's keys beside its limit.
type Listing struct {
	Keys []store.Key
	// Active counts the account's keys that work, in every project. Limit is how many its tier allows.
	Active, Limit int
}

// List gives the caller's keys, oldest first: those of one project, unless that is zero.
func (s *Service) List(ctx context.Context, by caller.Caller, project id.ID) (Listing, error) {
	if err := by.RequireLogin(); err != nil {
		return Listing{}, err
	}
	listing, err := list(ctx, s.store.Queries, by.Account)
	if err != nil {
		return Listing{}, err
	}
	if !project.IsZero() {
		listing.Keys = slices.DeleteFunc(listing.Keys, func(k store.Key) bool { return k.ProjectID != project })
	}
	return listing, nil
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
	if err != nil {
		return store.Key{}, err
	}
	mayRead := key.AccountID == by.Account.ID || readsAllKeys(by)
	if !mayRead || !by.Sees(key.ProjectID) {
		return store.Key{}, fault.Missing("Key")
	}
	return key, nil
}

// readsAllKeys is true of an admin, unless it asks with a key that lacks the access scope.
func readsAllKeys(by caller.Caller) bool {
	return by.IsAdmin() && by.RequireScope(store.ScopeAccess) == nil
}

func list(ctx context.Context, q store.Queries, owner store.Account) (Listing, error) {
	keys, err := q.Keys(ctx, owner.ID)
	if err != nil {
		return Listing{}, err
	}
	listing := Listing{Keys: keys, Limit: quota.ActiveKeys(owner.Tier)}
	for _, key := range keys {
		if key.Active() {
			listing.Active++
		}
	}
	return listing, nil
}
