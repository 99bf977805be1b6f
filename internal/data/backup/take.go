package backup

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// backUp makes a manual or a daily backup, which may then evict an older one.
func (w *Worker) backUp(ctx context.Context, op store.Operation) error {
	b, err := w.store.Backup(ctx, operation.ParamsOf(op).Backup)
	if err != nil {
		return err
	}
	if err := w.takeUnlessVerified(ctx, op, b); err != nil {
		return err
	}
	return w.shelf.Evict(ctx, b.DatabaseID)
}

// backUpAndDrop makes a deleted database's last backup, and drops the database once that is safe.
func (w *Worker) backUpAndDrop(ctx context.Context, op store.Operation) error {
	b, err := w.store.Backup(ctx, operation.ParamsOf(op).Backup)
	if err != nil {
		return err
	}
	err = w.takeUnlessVerified(ctx, op, b)
	if errors.Is(err, engine.ErrVanished) {
		// There is nothing left to back up, so its newest backup, if it has one, is the last.
		if err := w.store.PromoteBackup(ctx, b.ID, b.DatabaseID); err != nil {
			return err
		}
	} else if err != nil {
		return w.laterIfDown(ctx, b.DatabaseID, err)
	}

	if err := w.remover.Drop(ctx, b.DatabaseID, time.Now().Add(w.shelf.Policy().DeletedFor)); err != nil {
		return err
	}
	return w.shelf.EvictDeleted(ctx, b.AccountID)
}

// takeUnlessVerified does nothing for a backup that an attempt before a crash has finished.
func (w *Worker) takeUnlessVerified(ctx context.Context, op store.Operation, b store.Backup) error {
	if b.VerifiedAt != nil {
		return nil
	}
	// A deleted database's login must be locked first, or its last backup could miss a write.
	if err := w.keeper.Converge(ctx, b.DatabaseID); err != nil {
		return err
	}
	source, err := w.openToDump(ctx, b.DatabaseID)
	if err != nil {
		return err
	}
	return w.take(ctx, op, source, b)
}

// take dumps a database into a backup's file, and verifies the file by restoring it into a trial database.
func (w *Worker) take(ctx context.Context, op store.Operation, source keeper.Target, b store.Backup) error {
	b, err := w.writeFile(ctx, op, source, b)
	if err != nil {
		return err
	}
	if err := w.verify(ctx, source, b); err != nil {
		failure := fault.From(err)
		return fault.New(failure.Kind, "The trial restore failed, so the backup is not verified. %s", failure.Message).
			With(failure.Code).
			Because(failure.Cause)
	}
	b.VerifiedAt = new(time.Now())
	return w.shelf.Save(ctx, b)
}

// writeFile gives the backup as it is once its file is whole. The store still has it as running.
func (w *Worker) writeFile(ctx context.Context, op store.Operation, source keeper.Target, b store.Backup) (store.Backup, error) {
	size, err := source.Size(ctx)
	if err != nil {
		return store.Backup{}, err
	}
	b.SourceBytes = size
	b.Status = store.OperationRunning
	b.Error = ""
	if err := w.store.SaveBackup(ctx, b); err != nil {
		return store.Backup{}, err
	}

	progress := operation.NewProgress(ctx, w.store, op)
	defer progress.Save()
	file, err := w.shelf.WriteFile(b.ID, func(out io.Writer) error {
		return w.dump(ctx, source, io.MultiWriter(out, progress))
	})
	if err != nil {
		return store.Backup{}, err
	}
	b.Status = store.OperationDone
	b.SizeBytes = file.SizeBytes
	b.SHA256 = file.SHA256
	return b, nil
}

func (w *Worker) verify(ctx context.Context, source keeper.Target, b store.Backup) error {
	// A manual or a daily backup can be downloaded already. A last backup or a snapshot stands in
	// for the data itself, so it does not count as done until it is verified.
	if b.Kind == store.BackupManual || b.Kind == store.BackupDaily {
		if err := w.shelf.Save(ctx, b); err != nil {
			return err
		}
	}
	return w.keeper.InTrial(ctx, source.Database, func(trial keeper.Target) error {
		return w.restore(ctx, b, trial, io.Discard)
	})
}

// failBackup records why a backup failed. One that is done keeps its file, unverified.
func (w *Worker) failBackup(ctx context.Context, op store.Operation) error {
	backupID := operation.ParamsOf(op).Backup
	b, err := w.store.Backup(ctx, backupID)
	if fault.Is(err, fault.NotFound) {
		return w.shelf.RemoveFile(backupID) // It was deleted while it was being made.
	}
	if err != nil {
		return err
	}
	b.Error = op.Error
	if b.Status != store.OperationDone {
		b.Status = store.OperationFailed
		_ = w.shelf.RemoveFile(b.ID) // Failing that, it goes with the row.
	}
	if err := w.store.SaveBackup(ctx, b); err != nil {
		return err
	}
	return w.shelf.Evict(ctx, b.DatabaseID)
}
