package account

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Request asks for a new account. Without roles it is a connector, and without a tier, Free.
type Request struct {
	Username string
	Password string
	Roles    []store.Role
	Tier     store.Tier
}

// Create makes an account that must change its password before it logs in.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (store.Account, error) {
	if err := by.RequireAdmin(); err != nil {
		return store.Account{}, err
	}
	account, err := prepare(ctx, req)
	if err != nil {
		return store.Account{}, err
	}
	if account.Has(store.RoleAdmin) {
		if err := by.RequireLogin(); err != nil {
			return store.Account{}, err
		}
	}
	account.MustChangePassword = true
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		account, err = s.insert(ctx, tx, by, account)
		return err
	})
	return account, err
}

// prepare checks a request and hashes its password, which is too slow to do in a transaction.
func prepare(ctx context.Context, req Request) (store.Account, error) {
	if err := checkUsername(req.Username); err != nil {
		return store.Account{}, err
	}
	if len(req.Roles) == 0 {
		req.Roles = []store.Role{store.RoleConnector}
	}
	roles, err := cleanRoles(req.Roles)
	if err != nil {
		return store.Account{}, err
	}
	tier := cmp.Or(req.Tier, store.TierFree)
	if err := checkTier(tier); err != nil {
		return store.Account{}, err
	}
	hash, err := hashPassword(ctx, "password", req.Password)
	if err != nil {
		return store.Account{}, err
	}
	return store.Account{ID: id.New(), Username: req.Username, PasswordHash: hash, Roles: roles, Tier: tier}, nil
}

// insert adds a prepared account with its welcome credits, and audits that.
func (s *Service) insert(ctx context.Context, tx *store.Tx, by caller.Caller, account store.Account) (store.Account, error) {
	account, err := tx.InsertAccount(ctx, account)
	if err != nil {
		return store.Account{}, err
	}
	details := audit.Details{Username: account.Username, Roles: account.Roles, Tier: account.Tier}
	if err := audit.Record(ctx, tx.Queries, by, audit.UserCreated, account.ID, details); err != nil {
		return store.Account{}, err
	}
	if s.policy.WelcomeCredits <= 0 {
		return account, nil
	}
	return tx.PostEntry(ctx, store.LedgerEntry{
		ID:        id.New(),
		AccountID: account.ID,
		Reason:    store.ReasonWelcome,
		Amount:    s.policy.WelcomeCredits,
	})
}
