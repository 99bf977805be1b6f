package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// signupsPerMinute bounds what one address can make, since each account comes with a quota.
const signupsPerMinute = 20

// SignupOpen reports whether people may register.
func (s *Service) SignupOpen() bool { return s.policy.OpenSignup }

// SignUp registers a Free connector and logs them in.
func (s *Service) SignUp(ctx context.Context, c Credentials) (Login, error) {
	needsSetup, err := s.NeedsSetup(ctx)
	if err != nil {
		return Login{}, err
	}
	// An account made before the first admin would end the set-up link.
	if needsSetup || !s.policy.OpenSignup {
		return Login{}, SignupClosed()
	}
	limiter := quota.NewRateLimiter(s.store, signupsPerMinute)
	if _, err := limiter.Count(ctx, "signup "+c.Address); err != nil {
		return Login{}, err
	}
	account, err := prepare(ctx, Request{Username: c.Username, Password: c.Password})
	if err != nil {
		return Login{}, err
	}
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		_, err := s.insert(ctx, tx, caller.Caller{Account: account, Address: c.Address}, account)
		return err
	})
	if err != nil {
		return Login{}, err
	}
	return s.LogIn(ctx, c, BrowserLifetime)
}

// SignupClosed is the refusal for someone who wants to register and may not.
func SignupClosed() error {
	return fault.New(fault.Forbidden, "Sign-up is closed. Ask an admin for an account.")
}
