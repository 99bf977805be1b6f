package backup

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// How far a load has come, for an attempt that follows a crash. The store keeps these words.
const (
	// stageCommitting means that a load in one transaction may or may not have committed.
	stageCommitting = "committing"
	// stageLoaded means that the data is in and the owner let back in, so nothing may be redone or undone.
	stageLoaded = "loaded"
)

// Worker performs the operations of this package. It trusts them: each was authorised when it was queued.
type Worker struct {
	store   *store.Store
	keeper  *keeper.Keeper
	quotas  *quota.Enforcer
	shelf   *backupstore.Shelf
	remover *database.Remover
}

// NewWorker makes the worker.
func NewWorker(
	st *store.Store, databases *keeper.Keeper, quotas *quota.Enforcer, shelf *backupstore.Shelf, remover *database.Remover,
) *Worker {
	return &Worker{store: st, keeper: databases, quotas: quotas, shelf: shelf, remover: remover}
}

// Handlers says how each kind of operation is done and undone.
func (w *Worker) Handlers() operation.Handlers {
	return operation.Handlers{
		operation.Backup:      {Do: w.backUp, Undo: w.failBackup},
		operation.DailyBackup: {Do: w.backUp, Undo: w.failBackup},
		operation.LastBackup:  {Do: w.backUpAndDrop, Undo: w.failBackup},
		operation.Restore:     {Do: w.fill, Undo: w.abandonFill},
		operation.Clone:       {Do: w.fill, Undo: w.abandonFill},
		operation.Import:      {Do: w.runImport, Undo: w.undoImport},
	}
}

// finishLoad lets the owner back in, and counts the new size against the quota.
func (w *Worker) finishLoad(ctx context.Context, op store.Operation) error {
	err := w.store.InTx(ctx, func(tx *store.Tx) error {
		if err := keeper.Release(ctx, tx, op.DatabaseID); err != nil {
			return err
		}
		return tx.SetOperationStage(ctx, op.ID, stageLoaded)
	})
	if err != nil {
		return err
	}
	w.keeper.ConvergeNow(ctx, op.DatabaseID)
	_ = w.measure(ctx, op.DatabaseID) // Failing that, the next sweep does it.
	return nil
}

func (w *Worker) measure(ctx context.Context, databaseID id.ID) error {
	target, err := w.keeper.OpenForJob(ctx, databaseID)
	if err != nil {
		return err
	}
	return w.quotas.Measure(ctx, target)
}

// laterIfDown makes work wait out an outage, of the server or of the store, and passes other failures on.
func (w *Worker) laterIfDown(ctx context.Context, databaseID id.ID, failure error) error {
	target, err := w.keeper.OpenForJob(ctx, databaseID)
	if fault.Is(err, fault.NotFound) {
		return failure
	}
	// During a change of secret key, this replica may be unable to open what another can.
	if err != nil || w.keeper.Reach(ctx, target.Database) != nil {
		return operation.ErrLater
	}
	return failure
}
