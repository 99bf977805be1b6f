// Package backup moves whole databases: backups, undelete, restores, clones and imports. Each is
// an operation, and any replica may do it, so their files are in a directory that replicas share.
package backup

import (
	"cmp"
	"context"
	"os"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// The operations.
const (
	Manual  operation.Kind = "backup"
	Daily   operation.Kind = "daily_backup"
	Last    operation.Kind = "last_backup"
	Restore operation.Kind = "restore"
	Clone   operation.Kind = "clone"
	Import  operation.Kind = "import"
)

const maxWaiting = 10

var operationOf = map[store.BackupKind]operation.Kind{store.BackupManual: Manual, store.BackupDaily: Daily, store.BackupLast: Last}

// Policy is the operator's choices about backups.
type Policy struct {
	Dir string
	// Interval is the time between daily backups, or 0 for none.
	Interval time.Duration
	// KeepManual and KeepDaily are for each database, and KeepDeleted for each account.
	KeepManual, KeepDaily, KeepDeleted int
	// DeletedFor is how long a deleted database can be brought back.
	DeletedFor time.Duration
}

// Service makes and loads dumps.
type Service struct {
	store      *store.Store
	databases  *database.Service
	operations *operation.Runner
	policy     Policy
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service, operations *operation.Runner, policy Policy) *Service {
	s := &Service{store: st, databases: databases, operations: operations, policy: policy}
	for _, kind := range operationOf {
		operations.Handle(kind, operation.Handler{Do: s.backUp, Undo: s.failBackup})
	}
	operations.Handle(Restore, operation.Handler{Do: s.fill, Undo: s.abandonFill})
	operations.Handle(Clone, operation.Handler{Do: s.fill, Undo: s.abandonFill})
	operations.Handle(Import, operation.Handler{Do: s.runImport, Undo: s.undoImport})
	return s
}

// Policy gives the settings, for pages that explain them.
func (s *Service) Policy() Policy { return s.policy }

// Started is a backup that has been queued.
type Started struct{ OperationID, BackupID id.ID }

// Start backs up one of the caller's databases.
func (s *Service) Start(ctx context.Context, by caller.Caller, databaseID id.ID) (started Started, err error) {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return started, err
	}
	if !target.Hold.IsZero() {
		return started, database.Busy()
	}
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		_, err = tx.LockAccount(ctx, target.AccountID)
		waiting, countErr := tx.CountUnfinishedOperations(ctx, target.ID, string(Manual))
		if err := cmp.Or(err, countErr); err != nil || waiting >= maxWaiting {
			return cmp.Or[error](err, fault.New(fault.Conflict, "%d backups of this database are under way. Wait for them.", waiting))
		}
		started, err = s.queue(ctx, tx, store.BackupManual, target.Database)
		return cmp.Or(err, audit.Record(ctx, tx.Queries, by, audit.BackupCreated, target.AccountID, details(target.ID, target.Name, started.BackupID)))
	})
	return started, err
}

func (s *Service) queue(ctx context.Context, tx *store.Tx, kind store.BackupKind, of store.Database) (started Started, err error) {
	started.BackupID = id.New()
	if err := tx.InsertBackup(ctx, started.BackupID, kind, of); err != nil {
		return started, err
	}
	started.OperationID, err = s.operations.Start(ctx, tx, operationOf[kind], of, operation.Params{Backup: started.BackupID})
	return started, err
}

// List gives a database's backups, newest first.
func (s *Service) List(ctx context.Context, by caller.Caller, databaseID id.ID) ([]store.Backup, error) {
	if _, err := s.databases.Get(ctx, by, databaseID); err != nil {
		return nil, err
	}
	return s.store.Backups(ctx, databaseID)
}

// Recent gives a database's latest operations.
func (s *Service) Recent(ctx context.Context, by caller.Caller, databaseID id.ID, count int) ([]store.Operation, error) {
	if _, err := s.databases.Get(ctx, by, databaseID); err != nil {
		return nil, err
	}
	return s.store.Operations(ctx, databaseID, store.Page{Limit: count})
}

// Get finds one of the caller's backups, for something that reaches its content.
func (s *Service) Get(ctx context.Context, by caller.Caller, backupID id.ID) (store.Backup, error) {
	b, err := s.store.Backup(ctx, backupID)
	if err := cmp.Or(by.RequireApp(), by.RequireScope(store.ScopeWrite), err); err != nil {
		return store.Backup{}, err
	}
	if b.AccountID != by.Account.ID || !by.Sees(b.ProjectID) || b.Kind == store.BackupSnapshot || b.ExpiresAt != nil && b.ExpiresAt.Before(time.Now()) {
		return store.Backup{}, fault.Missing("Backup")
	}
	return b, nil
}

// Download opens a backup's file, which the caller closes.
func (s *Service) Download(ctx context.Context, by caller.Caller, backupID id.ID) (store.Backup, *os.File, error) {
	b, err := s.Get(ctx, by, backupID)
	if err == nil {
		err = audit.Record(ctx, s.store.Queries, by, audit.BackupDownloaded, b.AccountID, details(b.DatabaseID, b.DatabaseName, b.ID))
	}
	if err != nil {
		return b, nil, err
	}
	file, err := s.open(b)
	return b, file, err
}

// Delete removes a backup. Deleting a deleted database's last one erases all that is left of it.
func (s *Service) Delete(ctx context.Context, by caller.Caller, backupID id.ID) error {
	b, err := s.Get(ctx, by, backupID)
	if err := cmp.Or(by.RequireLogin(), err); err != nil {
		return err
	}
	recorded := func(q store.Queries) error {
		return audit.Record(ctx, q, by, audit.BackupDeleted, b.AccountID, details(b.DatabaseID, b.DatabaseName, b.ID))
	}
	if b.Kind != store.BackupLast {
		return cmp.Or(s.remove(ctx, b.ID), recorded(s.store.Queries))
	}
	err = s.databases.ReleaseForDrop(ctx, b.DatabaseID, func(tx *store.Tx) error {
		return cmp.Or(tx.ExpireBackups(ctx, b.DatabaseID, time.Time{}), recorded(tx.Queries))
	})
	return cmp.Or(err, s.RemoveExpired(ctx))
}

func details(databaseID id.ID, name string, backupID id.ID) audit.Details {
	return audit.Details{DatabaseID: id.AsUUID(databaseID), Name: name, BackupID: id.AsUUID(backupID)}
}
