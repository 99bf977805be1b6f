package backup

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// DeleteDatabase deletes one of the caller's databases. Unless erase is set, its data stays locked
// until a last backup has been verified. A scratch database keeps none.
func (s *Service) DeleteDatabase(ctx context.Context, by caller.Caller, databaseID id.ID, erase bool) error {
	row, err := s.databases.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err := cmp.Or(by.RequireLogin(), err); err != nil {
		return err
	}
	if erase || row.ExpiresAt != nil || s.policy.KeepDeleted == 0 {
		return cmp.Or(s.databases.Delete(ctx, by, row, nil), s.RemoveExpired(ctx))
	}
	return s.databases.Delete(ctx, by, row, func(tx *store.Tx) error {
		now, nowErr := tx.Database(ctx, row.ID)
		kept, err := tx.LastBackups(ctx, row.AccountID)
		failed := slices.DeleteFunc(kept, func(b store.Backup) bool { return b.Status != store.OperationFailed })
		switch {
		case cmp.Or(nowErr, err) != nil:
			return cmp.Or(nowErr, err)
		case !now.Hold.IsZero():
			return fault.New(fault.Conflict, "This database is being loaded. Wait for that to finish, or erase it without a backup.")
		case len(failed) >= s.policy.KeepDeleted:
			return fault.New(fault.Conflict, "The last backups of %d deleted databases have failed. Retry or erase those first, or erase this one.", len(failed))
		}
		_, err = s.queue(ctx, tx, store.BackupLast, row)
		return err
	})
}

// Deleted gives the last backups of the caller's deleted databases, newest first.
func (s *Service) Deleted(ctx context.Context, by caller.Caller) ([]store.Backup, error) {
	backups, err := s.store.LastBackups(ctx, by.Account.ID)
	for i, b := range backups {
		// The time runs from when the backup is safe.
		if b.ExpiresAt == nil && b.Status != store.OperationFailed {
			backups[i].ExpiresAt = new(time.Now().Add(s.policy.DeletedFor))
		}
	}
	return backups, cmp.Or(by.RequireApp(), err)
}

// Retry tries a last backup that failed again.
func (s *Service) Retry(ctx context.Context, by caller.Caller, backupID id.ID) error {
	b, err := s.Get(ctx, by, backupID)
	if err != nil {
		return err
	}
	if b.Kind != store.BackupLast || b.Status != store.OperationFailed {
		return fault.New(fault.Conflict, "Only a deleted database's failed backup can be retried.")
	}
	b.Status, b.Error = store.OperationQueued, ""
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		_, err := s.operations.Start(ctx, tx, Last, store.Database{ID: b.DatabaseID, AccountID: b.AccountID}, operation.Params{Backup: b.ID})
		return cmp.Or(err, tx.SaveBackup(ctx, b))
	})
}

// finishDelete drops the database if its last backup is safe, or if there was nothing to back up.
func (s *Service) finishDelete(ctx context.Context, b store.Backup, failure error) error {
	until := time.Now().Add(s.policy.DeletedFor)
	switch {
	case errors.Is(failure, engine.ErrVanished):
		// Its newest backup, if it has one, is the last.
		if err := s.store.PromoteBackup(ctx, b.ID, b.DatabaseID); err != nil {
			return err
		}
	case failure != nil:
		return s.laterIfDown(ctx, b.DatabaseID, failure)
	}
	if err := s.databases.ReleaseForDrop(ctx, b.DatabaseID, func(tx *store.Tx) error { return tx.ExpireBackups(ctx, b.DatabaseID, until) }); err != nil {
		return err
	}
	kept, err := s.store.LastBackups(ctx, b.AccountID)
	kept = slices.DeleteFunc(kept, func(b store.Backup) bool { return b.ExpiresAt == nil })
	for _, oldest := range kept[min(len(kept), s.policy.KeepDeleted):] {
		err = errors.Join(err, s.store.ExpireBackups(ctx, oldest.DatabaseID, time.Time{}))
	}
	return err
}

// laterIfDown makes work wait out an outage, of the server or of the store, and passes other failures on.
func (s *Service) laterIfDown(ctx context.Context, databaseID id.ID, failure error) error {
	target, err := s.databases.OpenForJob(ctx, databaseID)
	if err == nil {
		err = target.Server.Call(ctx, target.Server.Ready)
	}
	if fault.Unless(err, fault.NotFound) != nil {
		return operation.ErrLater
	}
	return failure
}
