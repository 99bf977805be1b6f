// Package account holds the rules for users, their passwords and their logins.
package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// Policy is the operator's rules for new accounts.
type Policy struct {
	OpenSignup     bool
	WelcomeCredits int64
}

// Service manages accounts and logins.
type Service struct {
	store   *store.Store
	keeper  *keeper.Keeper
	quotas  *quota.Enforcer
	remover *database.Remover
	policy  Policy
}

// NewService makes the service.
func NewService(
	st *store.Store, databases *keeper.Keeper, quotas *quota.Enforcer, remover *database.Remover, policy Policy,
) *Service {
	return &Service{store: st, keeper: databases, quotas: quotas, remover: remover, policy: policy}
}

// Credentials is a username and a password, and where they came from.
type Credentials struct {
	Username  string
	Password  string
	Address   string
	UserAgent string
}

// record audits an event about an account that needs no detail but the username.
func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, about store.Account) error {
	return audit.Record(ctx, tx.Queries, by, what, about.ID, audit.Details{Username: about.Username})
}
