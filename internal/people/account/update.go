package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// Change holds the fields of an account to set; nil leaves one as it is.
type Change struct {
	Password        *string
	Roles           []store.Role
	Tier            *store.Tier
	Suspended       *bool
	DatabaseApp     *bool
	RateLimitExempt *bool
}

func (c Change) altersSettings() bool {
	return c.Roles != nil || c.Tier != nil || c.DatabaseApp != nil || c.RateLimitExempt != nil
}

// check refuses what the caller may not change, and cleans the rest.
func (c *Change) check(by caller.Caller, target id.ID) (err error) {
	if target != by.Account.ID || c.altersSettings() || c.Suspended != nil {
		if err := by.RequireAdmin(); err != nil {
			return err
		}
	}
	if c.Password != nil || c.Roles != nil {
		if err := by.RequireLogin(); err != nil {
			return err
		}
	}
	if c.Roles != nil {
		if c.Roles, err = cleanRoles(c.Roles); err != nil {
			return err
		}
	}
	if c.Tier != nil {
		return checkTier(*c.Tier)
	}
	return nil
}

// Update changes an account. People may change their own password; the rest is for admins.
func (s *Service) Update(ctx context.Context, by caller.Caller, accountID id.ID, change Change) (account store.Account, err error) {
	if err := change.check(by, accountID); err != nil {
		return store.Account{}, err
	}
	var hash string
	if change.Password != nil {
		if hash, err = hashPassword(ctx, "password", *change.Password); err != nil {
			return store.Account{}, err
		}
	}

	var revised []id.ID
	err = s.keepingAnAdmin(ctx, func(tx *store.Tx) (err error) {
		if account, err = tx.LockAccount(ctx, accountID); err != nil {
			return err
		}
		if hash != "" {
			if err := replacePassword(ctx, tx, by, &account, hash); err != nil {
				return err
			}
		}
		if err := alterSettings(ctx, tx, by, &account, change); err != nil {
			return err
		}
		if change.Suspended != nil && *change.Suspended != account.Suspended {
			if revised, err = toggleSuspension(ctx, tx, by, &account); err != nil {
				return err
			}
		}
		account, err = tx.SaveAccount(ctx, account)
		return err
	})
	if err == nil {
		s.keeper.ConvergeNow(ctx, revised...)
		if change.Tier != nil {
			s.quotas.Enforce(ctx, accountID)
		}
	}
	return account, err
}

func alterSettings(ctx context.Context, tx *store.Tx, by caller.Caller, account *store.Account, change Change) error {
	if !change.altersSettings() {
		return nil
	}
	details := audit.Details{Username: account.Username, Roles: change.Roles, DatabaseApp: change.DatabaseApp, RateLimitExempt: change.RateLimitExempt}
	if change.Roles != nil {
		account.Roles = change.Roles
	}
	if change.Tier != nil {
		account.Tier, details.Tier = *change.Tier, *change.Tier
	}
	if change.DatabaseApp != nil {
		account.DatabaseApp = *change.DatabaseApp
	}
	if change.RateLimitExempt != nil {
		account.RateLimitExempt = *change.RateLimitExempt
	}
	return audit.Record(ctx, tx.Queries, by, audit.UserUpdated, account.ID, details)
}

// toggleSuspension touches no key and no password: both are judged against the flag when used,
// so lifting it restores exactly what was.
func toggleSuspension(ctx context.Context, tx *store.Tx, by caller.Caller, account *store.Account) ([]id.ID, error) {
	account.Suspended = !account.Suspended
	what := audit.UserReinstated
	if account.Suspended {
		what = audit.UserSuspended
		if err := tx.DeleteSessions(ctx, account.ID, id.ID{}); err != nil {
			return nil, err
		}
	}
	if err := audit.Record(ctx, tx.Queries, by, what, account.ID, audit.Details{Username: account.Username}); err != nil {
		return nil, err
	}
	return keeper.Revise(ctx, tx, account.ID)
}

// Delete removes an account that owns no databases.
func (s *Service) Delete(ctx context.Context, by caller.Caller, accountID id.ID) error {
	if err := by.RequireAdmin(); err != nil {
		return err
	}
	if accountID == by.Account.ID {
		return fault.New(fault.Invalid, "You cannot delete your own account.")
	}
	if err := s.remover.DropLeftovers(ctx, accountID); err != nil {
		return err
	}
	return s.keepingAnAdmin(ctx, func(tx *store.Tx) error {
		account, err := tx.LockAccount(ctx, accountID)
		if err != nil {
			return err
		}
		if err := tx.DeleteAccount(ctx, accountID); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, audit.UserDeleted, accountID, audit.Details{Username: account.Username})
	})
}

// keepingAnAdmin runs fn in a transaction, and undoes it if it leaves no admin who can log in.
func (s *Service) keepingAnAdmin(ctx context.Context, fn func(*store.Tx) error) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockAdmins(ctx); err != nil {
			return err
		}
		if err := fn(tx); err != nil {
			return err
		}
		remains, err := tx.HasActiveAdmin(ctx)
		if err == nil && !remains {
			return fault.New(fault.Conflict, "The last admin cannot be deleted, suspended or demoted. Make another admin first.")
		}
		return err
	})
}
