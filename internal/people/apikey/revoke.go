package apikey

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Revoke ends a key for good, and keeps its record. An admin who is logged in may revoke anyone's.
func (s *Service) Revoke(ctx context.Context, by caller.Caller, keyID id.ID) error {
	if err := by.RequireScope(store.ScopeManageKeys); err != nil {
		return err
	}
	key, err := s.Get(ctx, by, keyID)
	if err != nil {
		return err
	}
	if by.Key != nil && key.AccountID != by.Account.ID {
		return fault.New(fault.Forbidden, "An API key can revoke only keys of its own account.")
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, key.AccountID); err != nil {
			return err
		}
		// The key is read again, since it may have changed while the lock was awaited.
		key, err := tx.Key(ctx, keyID)
		if err != nil {
			return err
		}
		if key.Revoked() {
			return nil
		}
		if err := checkWithin(by, key); err != nil {
			return err
		}
		key.RevokedAt = new(time.Now())
		if err := tx.SaveKey(ctx, key); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.KeyRevoked, key)
	})
}
