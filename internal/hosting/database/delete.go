package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// deletedMeanwhile is why work on a database stops when that is deleted.
const deletedMeanwhile = "The database was deleted."

// Delete frees a database's slot and name at once, and ends its login. Its data stays locked until
// a last backup has been verified. With erase, and for a scratch database, nothing is kept.
func (s *Service) Delete(ctx context.Context, by caller.Caller, databaseID id.ID, erase bool) error {
	if err := by.RequireLogin(); err != nil {
		return err
	}
	row, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	if erase || row.IsScratch() || s.backups.Policy().KeepDeleted == 0 {
		if err := s.remover.Erase(ctx, by, row); err != nil {
			return err
		}
		return s.backups.RemoveExpired(ctx)
	}

	err = s.store.InTx(ctx, func(tx *store.Tx) error { return s.deleteKeepingBackup(ctx, tx, by, row) })
	if err != nil {
		return err
	}
	s.remover.settle(ctx, row)
	return nil
}

// deleteKeepingBackup queues the last backup. Package backup makes it, and then calls Drop.
func (s *Service) deleteKeepingBackup(ctx context.Context, tx *store.Tx, by caller.Caller, row store.Database) error {
	if _, err := tx.LockAccount(ctx, row.AccountID); err != nil {
		return err
	}
	// An import may have taken hold of the database since it was first read.
	row, err := tx.LockDatabase(ctx, row.ID)
	if err != nil {
		return err
	}
	if err := state.Of(row.DatabaseCondition).Check(state.DeleteKeepingBackup); err != nil {
		return err
	}
	if err := s.checkFailedLastBackups(ctx, tx, row.AccountID); err != nil {
		return err
	}

	if err := tx.MarkDatabaseAwaitingBackup(ctx, row.ID); err != nil {
		return err
	}
	if err := operation.Stop(ctx, tx, row.ID, deletedMeanwhile, operation.Import, operation.RestoreInPlace); err != nil {
		return err
	}
	if _, err := backupstore.Queue(ctx, tx, store.BackupLast, row); err != nil {
		return err
	}
	return recordDeletion(ctx, tx, by, row)
}

// checkFailedLastBackups bounds the deleted databases that stay on their servers, outside any quota.
func (s *Service) checkFailedLastBackups(ctx context.Context, tx *store.Tx, account id.ID) error {
	backups, err := tx.LastBackups(ctx, account)
	if err != nil {
		return err
	}
	failed := 0
	for _, b := range backups {
		if b.Status == store.OperationFailed {
			failed++
		}
	}
	if failed >= s.backups.Policy().KeepDeleted {
		return fault.New(fault.Conflict,
			"The last backups of %d deleted databases have failed. Retry or erase those first, or erase this one.", failed)
	}
	return nil
}

func recordDeletion(ctx context.Context, tx *store.Tx, by caller.Caller, row store.Database) error {
	if err := audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseDeleted, row); err != nil {
		return err
	}
	return keeper.ConvergeLater(ctx, tx, row.ID)
}
