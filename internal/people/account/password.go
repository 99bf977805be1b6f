package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// PasswordChange replaces a password on the strength of a current one.
type PasswordChange struct {
	Current     Credentials
	NewPassword string
	// Account is whose password changes; zero means that of Current. Only admins name another.
	Account id.ID
	// Session, if set, stays logged in. The account's other sessions end.
	Session *store.Session
}

// ChangePassword needs no login, so it also serves the forced change of an initial password.
func (s *Service) ChangePassword(ctx context.Context, change PasswordChange) error {
	account, err := s.verify(ctx, change.Current)
	if err != nil {
		return err
	}
	by := caller.Caller{Account: account, Session: change.Session, Address: change.Current.Address}
	target := account.ID
	switch {
	case !change.Account.IsZero() && change.Account != account.ID:
		if !by.IsAdmin() || account.MustChangePassword {
			return fault.New(fault.Forbidden, "You can change only your own password.")
		}
		target = change.Account
	case change.NewPassword == change.Current.Password:
		return fault.Field("new_password", "The new password must differ from the current one.").With(fault.CodeWeakPassword)
	}
	hash, err := hashPassword(ctx, "new_password", change.NewPassword)
	if err != nil {
		return err
	}
	return s.savePassword(ctx, by, target, hash)
}

func (s *Service) savePassword(ctx context.Context, by caller.Caller, accountID id.ID, hash string) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		account, err := tx.LockAccount(ctx, accountID)
		if err != nil {
			return err
		}
		if err := replacePassword(ctx, tx, by, &account, hash); err != nil {
			return err
		}
		_, err = tx.SaveAccount(ctx, account)
		return err
	})
}

// replacePassword ends the logins made with the old password. A password that someone else
// chose is an initial one.
func replacePassword(ctx context.Context, tx *store.Tx, by caller.Caller, account *store.Account, hash string) error {
	account.PasswordHash, account.MustChangePassword = hash, by.Account.ID != account.ID
	if err := tx.DeleteSessions(ctx, account.ID, by.SessionID()); err != nil {
		return err
	}
	if err := tx.ClearLoginFailures(ctx, account.Username); err != nil {
		return err
	}
	return audit.Record(ctx, tx.Queries, by, audit.UserPasswordChanged, account.ID, audit.Details{Username: account.Username})
}
