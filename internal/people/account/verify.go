package account

import (
	"context"
	"math"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

func wrongPassword() error { return fault.New(fault.Unauthenticated, "Wrong username or password.") }

// verify checks a password, backing off by username. It refuses a suspended account, but not one
// that must still change its password.
func (s *Service) verify(ctx context.Context, c Credentials) (store.Account, error) {
	if checkUsername(c.Username) != nil {
		return store.Account{}, wrongPassword()
	}
	if _, err := checkBackOff(ctx, s.store.Queries, c.Username); err != nil {
		return store.Account{}, err
	}
	// An unknown name goes on with a zero account, so that it takes as long and backs off like a real one.
	account, err := s.store.AccountByName(ctx, c.Username)
	if fault.Unless(err, fault.NotFound) != nil {
		return store.Account{}, err
	}
	right, err := secret.CheckPassword(ctx, account.PasswordHash, c.Password)
	if err != nil {
		return store.Account{}, err
	}
	if err := s.countAttempt(ctx, c, account, right); err != nil {
		return store.Account{}, err
	}
	if !right {
		return store.Account{}, wrongPassword()
	}
	if account.Suspended {
		return store.Account{}, fault.New(fault.Forbidden, "This account is suspended. Ask an admin.")
	}
	return account, nil
}

// countAttempt checks the back-off again under a lock, so that guesses sent side by side learn
// no more than guesses sent in turn.
func (s *Service) countAttempt(ctx context.Context, c Credentials, account store.Account, right bool) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockLogins(ctx, c.Username); err != nil {
			return err
		}
		failures, err := checkBackOff(ctx, tx.Queries, c.Username)
		if err != nil {
			return err
		}
		if right {
			return tx.ClearLoginFailures(ctx, c.Username)
		}
		if err := tx.SetLoginFailures(ctx, c.Username, failures+1); err != nil {
			return err
		}
		// An unknown name may be a password typed in the wrong box, so it stays out of the trail.
		if account.ID.IsZero() {
			return nil
		}
		return record(ctx, tx, caller.Caller{Address: c.Address}, audit.LoginFailed, account)
	})
}

// checkBackOff refuses a name that must still wait. Otherwise it gives the name's failures so far.
func checkBackOff(ctx context.Context, q store.Queries, username string) (int, error) {
	run, err := q.LoginFailures(ctx, username)
	if err != nil {
		return 0, err
	}
	wait := backOff(run.Count) - run.SinceLast
	if wait <= 0 {
		return run.Count, nil
	}
	seconds := math.Ceil(wait.Seconds())
	return 0, fault.New(fault.RateLimited, "Too many failed logins. Try again in %.0f seconds.", seconds).
		With(fault.CodeAuthRateLimited).
		After(time.Duration(seconds) * time.Second)
}

// backOff is how long a name must wait after so many failures in a row.
func backOff(failures int) time.Duration {
	switch {
	case failures >= 10:
		return 5 * time.Minute
	case failures >= 7:
		return 2 * time.Minute
	case failures >= 5:
		return 30 * time.Second
	case failures >= 3:
		return 5 * time.Second
	}
	return 0
}
