package backup

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Deleted gives the last backups of the caller's deleted databases, newest first. Creating a
// database from one brings it back.
func (s *Service) Deleted(ctx context.Context, by caller.Caller) ([]store.Backup, error) {
	if err := by.RequireApp(); err != nil {
		return nil, err
	}
	backups, err := s.store.LastBackups(ctx, by.Account.ID)
	if err != nil {
		return nil, err
	}
	for i, b := range backups {
		// The time to keep a backup runs from when it is safe, so one under way shows the earliest that can be.
		if b.ExpiresAt == nil && b.Status != store.OperationFailed {
			backups[i].ExpiresAt = new(time.Now().Add(s.Policy().DeletedFor))
		}
	}
	return backups, nil
}

// Retry queues a deleted database's failed backup again.
func (s *Service) Retry(ctx context.Context, by caller.Caller, backupID id.ID) error {
	if _, err := s.shelf.Owned(ctx, by, backupID); err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		b, err := tx.LockBackup(ctx, backupID)
		if err != nil {
			return err
		}
		if b.Kind != store.BackupLast || b.Status != store.OperationFailed {
			return fault.New(fault.Conflict, "Only a deleted database's failed backup can be retried.")
		}
		of := store.Database{ID: b.DatabaseID, AccountID: b.AccountID}
		if _, err := operation.Start(ctx, tx, operation.LastBackup, of, operation.Params{Backup: b.ID}); err != nil {
			return err
		}
		b.Status = store.OperationQueued
		b.Error = ""
		return tx.SaveBackup(ctx, b)
	})
}
