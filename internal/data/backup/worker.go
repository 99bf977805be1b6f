package backup

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// Worker performs the operations of this package. It trusts them: each was authorised when it was queued.
type Worker struct {
	store   *store.Store
	keeper  *keeper.Keeper
	quotas  *quota.Enforcer
	disks   *disk.Gauge
	shelf   *backupstore.Shelf
	remover *database.Remover
	// statementLimit is how long a tenant's statement may run; 0 is for ever.
	statementLimit time.Duration
	// extensions are those that the operator allows.
	extensions []string
}

// NewWorker makes the worker.
func NewWorker(
	st *store.Store, databases *keeper.Keeper, quotas *quota.Enforcer, disks *disk.Gauge,
	shelf *backupstore.Shelf, remover *database.Remover, statementLimit time.Duration, extensions []string,
) *Worker {
	return &Worker{
		store: st, keeper: databases, quotas: quotas, disks: disks,
		shelf: shelf, remover: remover, statementLimit: statementLimit, extensions: extensions,
	}
}

// Handlers says how each kind of operation is done and undone.
func (w *Worker) Handlers() operation.Handlers {
	return operation.Handlers{
		operation.Backup:         {Do: w.backUp, Undo: w.failBackup},
		operation.DailyBackup:    {Do: w.backUpDaily, Undo: w.failBackup},
		operation.LastBackup:     {Do: w.backUpAndDrop, Undo: w.failBackup},
		operation.Restore:        {Do: w.fill, Undo: w.abandonFill},
		operation.Clone:          {Do: w.fill, Undo: w.abandonFill},
		operation.RestoreInPlace: {Do: w.restoreInPlace, Undo: w.undoRestoreInPlace},
		operation.Import:         {Do: w.runImport, Undo: w.undoImport},
	}
}

// settleLoad makes a load count, and ends its hold. Call reopen next.
func (w *Worker) settleLoad(ctx context.Context, op store.Operation) error {
	return w.store.InTx(ctx, func(tx *store.Tx) error {
		if err := keeper.Release(ctx, tx, op.DatabaseID); err != nil {
			return err
		}
		return operation.Settle(ctx, tx, op)
	})
}

// reopen lets the owner into a database whose hold has ended, and counts its new size against the quota.
func (w *Worker) reopen(ctx context.Context, databaseID id.ID) error {
	if err := w.keeper.Converge(ctx, databaseID); err != nil {
		return err
	}
	target, err := w.keeper.OpenForJob(ctx, databaseID)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	_ = w.quotas.Measure(ctx, target) // Failing that, the next sweep does it.
	return nil
}
