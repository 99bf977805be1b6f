package account

import (
	"cmp"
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
	target := cmp.Or(change.Account, account.ID)
	own := target == account.ID
	if !own && (!by.IsAdmin() || account.MustChangePassword) {
		return fault.New(fault.Forbidden, "You can change only your own password.")
	}
	if own && change.NewPassword == change.Current.Password {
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
		// A reset or a suspension since the current password was checked must not be undone by it.
		if account.ID == by.Account.ID && (account.Suspended || account.PasswordHash != by.Account.PasswordHash) {
			return wrongPassword()
		}
		if err := replacePassword(ctx, tx, by, &account, hash); err != nil {
			return err
		}
		_, err = tx.SaveAccount(ctx, account)
		return err
	})
}

// replacePassword sets the hash on a locked account, which the caller must then save. It ends the
// account's other sessions and its back-off. A password that someone else chose must be changed before use.
func replacePassword(ctx context.Context, tx *store.Tx, by caller.Caller, account *store.Account, hash string) error {
	account.PasswordHash = hash
	account.MustChangePassword = by.Account.ID != account.ID
	if err := tx.DeleteSessions(ctx, account.ID, by.SessionID()); err != nil {
		return err
	}
	if err := tx.ClearLoginFailures(ctx, account.Username); err != nil {
		return err
	}
	return record(ctx, tx, by, audit.UserPasswordChanged, *account)
}
