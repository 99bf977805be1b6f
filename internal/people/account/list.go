package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// List gives admins the accounts whose name contains search, and everyone else their own.
func (s *Service) List(ctx context.Context, by caller.Caller, search string, page store.Page) ([]store.Account, error) {
	if !by.IsAdmin() {
		if page.Offset > 0 {
			return []store.Account{}, nil
		}
		return []store.Account{by.Account}, nil
	}
	search, err := fault.Line("search", search, MaxUsernameLength)
	if err != nil {
		return nil, err
	}
	return s.store.Accounts(ctx, search, page)
}

// Get gives admins any account, and everyone else their own.
func (s *Service) Get(ctx context.Context, by caller.Caller, accountID id.ID) (store.Account, error) {
	if accountID != by.Account.ID {
		if err := by.RequireAdmin(); err != nil {
			return store.Account{}, err
		}
	}
	return s.store.Account(ctx, accountID)
}
