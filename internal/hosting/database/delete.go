package database

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Delete frees a database's slot and name at once, and ends its login. It is dropped now, or when
// its server is back. If keep is set, it runs in the same transaction, and the drop waits for ReleaseForDrop.
func (s *Service) Delete(ctx context.Context, by caller.Caller, row store.Database, keep func(*store.Tx) error) error {
	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, row.AccountID); err != nil {
			return err
		}
		if err := tx.MarkDatabaseDeleted(ctx, row.ID, keep != nil); err != nil {
			return err
		}
		if row.Hidden {
			return enqueue(ctx, tx, row.ID)
		}
		if keep == nil {
			keep = func(tx *store.Tx) error { return tx.ExpireBackups(ctx, row.ID, time.Now()) }
		}
		return cmp.Or(keep(tx), record(ctx, tx.Queries, by, audit.DatabaseDeleted, row), enqueue(ctx, tx, row.ID))
	})
	if err == nil {
		s.ConvergeNow(ctx, row.ID)
		s.EnforceQuota(ctx, row.AccountID)
	}
	return err
}

// ReleaseForDrop drops a deleted database that awaited its backup, once also has committed with that.
func (s *Service) ReleaseForDrop(ctx context.Context, databaseID id.ID, also func(*store.Tx) error) error {
	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		return cmp.Or(tx.ReleaseForDrop(ctx, databaseID), also(tx), enqueue(ctx, tx, databaseID))
	})
	if err == nil {
		s.ConvergeNow(ctx, databaseID)
	}
	return err
}

// DropLeftovers drops what an account that is about to be deleted has left on the servers, unless
// it still has databases.
func (s *Service) DropLeftovers(ctx context.Context, account id.ID) error {
	released, err := s.store.ReleaseLeftovers(ctx, account)
	s.ConvergeNow(ctx, released...)
	return err
}

// DeleteExpired erases the scratch databases whose time is up.
func (s *Service) DeleteExpired(ctx context.Context) error {
	expired, err := s.store.ExpiredDatabases(ctx)
	for _, row := range expired {
		err = errors.Join(err, fault.Unless(s.Delete(ctx, caller.Caller{}, row, nil), fault.NotFound))
	}
	return err
}
