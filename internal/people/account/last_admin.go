package account

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

// keepingAnAdmin runs fn in a transaction, and undoes it if it leaves no admin who can log in. Such
// transactions take turns, so that two admins cannot each remove the other.
func (s *Service) keepingAnAdmin(ctx context.Context, fn func(*store.Tx) error) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockAdmins(ctx); err != nil {
			return err
		}
		if err := fn(tx); err != nil {
			return err
		}
		remains, err := tx.HasActiveAdmin(ctx)
		if err != nil {
			return err
		}
		if !remains {
			return fault.New(fault.Conflict, "The last admin cannot be deleted, suspended or demoted. Make another admin first.")
		}
		return nil
	})
}
