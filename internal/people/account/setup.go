package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

// NeedsSetup reports whether the store has no account yet.
func (s *Service) NeedsSetup(ctx context.Context) (bool, error) {
	exist, err := s.store.HasAccounts(ctx)
	if err != nil {
		return false, err
	}
	return !exist, nil
}

// CheckSetupToken fails unless the token can still be used.
func (s *Service) CheckSetupToken(ctx context.Context, token string) error {
	valid, err := s.store.HasSetupToken(ctx, secret.Digest(token))
	if err != nil {
		return err
	}
	if !valid {
		return spentLink()
	}
	return nil
}

// SetUp makes the first admin and logs them in.
func (s *Service) SetUp(ctx context.Context, token string, c Credentials) (Login, error) {
	if err := s.CheckSetupToken(ctx, token); err != nil {
		return Login{}, err
	}
	if err := s.createFirstAdmin(ctx, c); err != nil {
		return Login{}, err
	}
	return s.LogIn(ctx, c, BrowserLifetime)
}

func (s *Service) createFirstAdmin(ctx context.Context, c Credentials) error {
	admin, err := prepare(ctx, Request{
		Username: c.Username,
		Password: c.Password,
		Roles:    []store.Role{store.RoleAdmin},
		Tier:     store.TierPremium,
	})
	if err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockAdmins(ctx); err != nil {
			return err
		}
		exist, err := tx.HasAccounts(ctx)
		if err != nil {
			return err
		}
		if exist {
			return spentLink()
		}
		if _, err := s.insert(ctx, tx, caller.Caller{Account: admin, Address: c.Address}, admin); err != nil {
			return err
		}
		return tx.DeleteSetupTokens(ctx)
	})
}

func spentLink() error {
	return fault.New(fault.Forbidden, "This set-up link is wrong, used or more than a day old. "+
		"Until there is an admin, Cubby prints a new one each time it starts.")
}
