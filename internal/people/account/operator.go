package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const firstAdminName = "admin"

// Operator does what whoever runs Cubby may do at its command line, without a login. Handlers are never given one.
type Operator struct{ accounts *Service }

// NewOperator makes the operator.
func NewOperator(accounts *Service) *Operator { return &Operator{accounts: accounts} }

// Bootstrap prepares an empty store: it makes the user "admin" if given a password, and else
// returns a token for the set-up link. It does nothing to a store that has accounts.
func (o *Operator) Bootstrap(ctx context.Context, adminPassword string) (token string, err error) {
	needed, err := o.accounts.NeedsSetup(ctx)
	if err != nil {
		return "", err
	}
	if !needed {
		return "", nil
	}
	if adminPassword == "" {
		return o.newSetupToken(ctx)
	}
	err = o.accounts.createFirstAdmin(ctx, Credentials{Username: firstAdminName, Password: adminPassword})
	if fault.Is(err, fault.Forbidden) {
		return "", nil // Another replica was first.
	}
	return "", err
}

func (o *Operator) newSetupToken(ctx context.Context) (string, error) {
	token := secret.Token()
	if err := o.accounts.store.InsertSetupToken(ctx, secret.Digest(token)); err != nil {
		return "", err
	}
	return token, nil
}

// ResetPassword returns a temporary password, which must be changed at the next login.
func (o *Operator) ResetPassword(ctx context.Context, username string) (string, error) {
	account, err := o.accounts.store.AccountByName(ctx, username)
	if err != nil {
		return "", err
	}
	password := secret.Token()
	hash, err := secret.HashPassword(ctx, password)
	if err != nil {
		return "", err
	}
	if err := o.accounts.savePassword(ctx, caller.Cubby(), account.ID, hash); err != nil {
		return "", err
	}
	return password, nil
}
