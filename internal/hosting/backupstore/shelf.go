// Package backupstore keeps backups: their rows in the store, their files, and how long they stay.
// Making and loading them is package backup's work. Apart from Owned, its methods trust their caller.
package backupstore

import (
	"context"
	"errors"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Policy is the operator's choices about backups.
type Policy struct {
	// Dir holds the files. Any replica may do any operation, so replicas share it.
	Dir string
	// Interval is the time between daily backups, or 0 for none.
	Interval time.Duration
	// KeepManual and KeepDaily are for each database, and KeepDeleted for each account.
	KeepManual, KeepDaily, KeepDeleted int
	// DeletedFor is how long a deleted database can be brought back.
	DeletedFor time.Duration
}

// Shelf is where backups are kept.
type Shelf struct {
	store  *store.Store
	policy Policy
}

// New makes the shelf.
func New(st *store.Store, policy Policy) *Shelf { return &Shelf{store: st, policy: policy} }

// Policy gives the settings.
func (s *Shelf) Policy() Policy { return s.policy }

// Owned finds one of the caller's backups, for something that reaches its content.
func (s *Shelf) Owned(ctx context.Context, by caller.Caller, backupID id.ID) (store.Backup, error) {
	if err := by.RequireAppScope(store.ScopeWrite); err != nil {
		return store.Backup{}, err
	}
	b, err := s.store.Backup(ctx, backupID)
	if err != nil {
		return store.Backup{}, err
	}
	mine := b.AccountID == by.Account.ID && by.Sees(b.ProjectID)
	if !mine || b.Expired() || b.Kind == store.BackupSnapshot {
		return store.Backup{}, fault.Missing("Backup")
	}
	return b, nil
}

// Queued is a backup that waits for its operation.
type Queued struct{ OperationID, BackupID id.ID }

var operationFor = map[store.BackupKind]operation.Kind{
	store.BackupManual: operation.Backup,
	store.BackupDaily:  operation.DailyBackup,
	store.BackupLast:   operation.LastBackup,
}

// Queue adds a backup of a database, and the operation that makes it once the transaction commits.
func Queue(ctx context.Context, tx *store.Tx, kind store.BackupKind, of store.Database) (Queued, error) {
	backupID := id.New()
	// The operation goes first: it may be refused, and then no backup must be left waiting for it.
	operationID, err := operation.Start(ctx, tx, operationFor[kind], of, operation.Params{Backup: backupID})
	if err != nil {
		return Queued{}, err
	}
	if err := tx.InsertBackup(ctx, backupID, kind, of); err != nil {
		return Queued{}, err
	}
	return Queued{OperationID: operationID, BackupID: backupID}, nil
}

// Remove deletes a backup. It fails with fault.Conflict while a load needs it, or may have to go back to it.
func (s *Shelf) Remove(ctx context.Context, backupID id.ID) error {
	// It expires first, so that a crash cannot leave it listed without its file.
	var before store.Backup
	err := s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		before, err = expireUnlessInUse(ctx, tx, backupID)
		return err
	})
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if err := s.removeFile(backupID); err != nil {
		return errors.Join(err, s.store.SetBackupExpiry(ctx, backupID, before.ExpiresAt))
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error { return s.remove(ctx, tx, backupID) })
}

// expireUnlessInUse gives the backup as it was before.
func expireUnlessInUse(ctx context.Context, tx *store.Tx, backupID id.ID) (store.Backup, error) {
	b, err := tx.LockBackup(ctx, backupID)
	if err != nil {
		return store.Backup{}, err
	}
	inUse, err := tx.BackupIsInUse(ctx, backupID, operation.Loads...)
	if err != nil {
		return store.Backup{}, err
	}
	if inUse {
		return store.Backup{}, fault.New(fault.Conflict, "A restore needs this backup. Wait for that to finish, or cancel it.")
	}
	return b, tx.SetBackupExpiry(ctx, backupID, &time.Time{})
}

// RemoveSnapshot is Remove for the load that made a backup for itself. One that has been listed since stays.
func (s *Shelf) RemoveSnapshot(ctx context.Context, backupID id.ID) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		b, err := tx.LockBackup(ctx, backupID)
		if err != nil || b.Kind != store.BackupSnapshot {
			return fault.Unless(err, fault.NotFound)
		}
		return s.remove(ctx, tx, backupID)
	})
}

// remove deletes the row and the file. With the row held, no attempt can put a file in place meanwhile.
func (s *Shelf) remove(ctx context.Context, tx *store.Tx, backupID id.ID) error {
	if err := tx.DeleteBackup(ctx, backupID); err != nil {
		return err
	}
	return s.removeFile(backupID)
}
