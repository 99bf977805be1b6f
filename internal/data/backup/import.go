package backup

import (
	"context"
	"io"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// An import that fails leaves its database as it was. An engine that can load in one transaction
// does so. On the others the database is held, and a snapshot is taken first, to go back to. The
// snapshot is a backup with the operation's id.

func (w *Worker) runImport(ctx context.Context, op store.Operation) error {
	if op.Stage == stageCommitting {
		return fault.New(fault.Unavailable,
			"Cubby stopped just as the import was committing. It is in whole or not at all: look before you send it again.")
	}
	if op.Stage != stageLoaded {
		if err := w.loadUpload(ctx, op); err != nil {
			return err
		}
		if err := w.finishLoad(ctx, op); err != nil {
			return err
		}
	}
	w.tidyImport(ctx, op)
	return nil
}

func (w *Worker) loadUpload(ctx context.Context, op store.Operation) error {
	target, err := w.keeper.OpenForJob(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	params := operation.ParamsOf(op)
	file, err := w.shelf.OpenUpload(params.Upload)
	if err != nil {
		return err
	}
	defer file.Close()

	progress := operation.NewProgress(ctx, w.store, op)
	defer progress.Save()
	source, err := dumpfile.Open(file, target.Engine, params.MaxBytes, progress)
	if err != nil {
		return err
	}
	source.Collection = params.Collection
	source.Committing = func(engine.Commit) error { return w.store.SetOperationStage(ctx, op.ID, stageCommitting) }

	if target.Server.Engine.LoadsAtomically() {
		return w.keeper.WithTemporaryLogin(ctx, target, func(login engine.Access) error {
			return load(ctx, target, login, source)
		})
	}
	held, err := w.keeper.Hold(ctx, target.ID)
	if err != nil {
		return err
	}
	if err := w.startFromSnapshot(ctx, op, held); err != nil {
		return err
	}
	return load(ctx, held, held.Access(), source)
}

// startFromSnapshot leaves a held database equal to a verified snapshot. The first attempt takes
// that snapshot, and one that follows a crash goes back to it.
func (w *Worker) startFromSnapshot(ctx context.Context, op store.Operation, held keeper.Target) error {
	if err := w.store.InsertBackup(ctx, op.ID, store.BackupSnapshot, held.Database); err != nil {
		return err
	}
	snapshot, err := w.store.Backup(ctx, op.ID)
	if err != nil {
		return err
	}
	if snapshot.VerifiedAt != nil {
		return w.rollBack(ctx, snapshot, held)
	}
	if err := w.take(ctx, op, held, snapshot); err != nil {
		failure := fault.From(err)
		return fault.New(failure.Kind, "Nothing was imported, because no snapshot could be taken first. %s", failure.Message).
			Because(err)
	}
	return nil
}

func (w *Worker) rollBack(ctx context.Context, snapshot store.Backup, held keeper.Target) error {
	if err := w.keeper.Wipe(ctx, held.ID); err != nil {
		return err
	}
	return w.restore(ctx, snapshot, held, io.Discard)
}

func (w *Worker) undoImport(ctx context.Context, op store.Operation) error {
	err := w.returnToSnapshot(ctx, op)
	// A database that has been erased meanwhile needs no undoing.
	if fault.Unless(err, fault.NotFound) != nil {
		return w.laterIfDown(ctx, op.DatabaseID, err)
	}
	w.tidyImport(ctx, op)
	return nil
}

func (w *Worker) returnToSnapshot(ctx context.Context, op store.Operation) error {
	target, err := w.keeper.OpenForJob(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	if target.State() != state.Loading {
		return nil // It was loaded in one transaction, or not touched, or has been put back already.
	}
	snapshot, err := w.store.Backup(ctx, op.ID)
	if fault.Unless(err, fault.NotFound) != nil {
		return err
	}
	// Nothing is loaded before the snapshot is verified.
	if snapshot.VerifiedAt != nil {
		if err := w.rollBack(ctx, snapshot, target); err != nil {
			return err
		}
	}
	return w.finishLoad(ctx, op)
}

// tidyImport removes the upload and the snapshot. The import stands even if that fails.
func (w *Worker) tidyImport(ctx context.Context, op store.Operation) {
	_ = w.shelf.RemoveUpload(operation.ParamsOf(op).Upload)
	_ = w.shelf.Remove(ctx, op.ID)
}
