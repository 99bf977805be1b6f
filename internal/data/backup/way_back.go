package backup

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Work that overwrites a held database first backs it up, as its way back. That backup has the
// operation's id. Nothing is overwritten before it is verified.

// fileWaits is how often an undo looks again for a file that is missing or damaged, which takes half a minute.
const fileWaits = 5

// wayBack gives the backup that an operation can go back to. It is not verified if it has yet to be taken.
func (w *Worker) wayBack(
	ctx context.Context, op store.Operation, kind store.BackupKind, of keeper.Target,
) (store.Backup, error) {
	if err := w.store.InsertBackup(ctx, op.ID, kind, of.Database); err != nil {
		return store.Backup{}, err
	}
	return w.store.Backup(ctx, op.ID)
}

// goBack undoes work that held a database, and ends the hold.
func (w *Worker) goBack(ctx context.Context, op store.Operation, target keeper.Target) error {
	if err := w.keeper.CleanUpAfter(ctx, op, target.ID); err != nil {
		return err
	}
	if target.State() != state.Loading {
		return nil // It was never touched, or has been put back already.
	}
	before, err := w.store.Backup(ctx, op.ID)
	if fault.Unless(err, fault.NotFound) != nil {
		return err
	}
	if before.VerifiedAt == nil {
		return w.release(ctx, op, "")
	}

	held, err := w.keeper.Hold(ctx, target.ID)
	if err != nil {
		return err
	}
	comparison, err := w.rollBack(ctx, op, held, before)
	if errors.Is(err, backupstore.ErrUnusableFile) && keepsFailing(op, err, fileWaits) {
		return w.release(ctx, op, "That could not be undone, so the database is as the work left it. "+fault.From(err).Message)
	}
	if err != nil {
		return errors.Join(err, w.listIfStuck(ctx, op))
	}
	if err := disproved("The database was put back, but", comparison); err != nil {
		return w.release(ctx, op, fault.From(err).Message)
	}
	return w.release(ctx, op, "")
}

// listIfStuck lists the way back of an undo that keeps failing, so that its owner can restore it into a new database.
func (w *Worker) listIfStuck(ctx context.Context, op store.Operation) error {
	if op.Waits < 2*fileWaits {
		return nil
	}
	return w.store.SetBackupKind(ctx, op.ID, store.BackupManual)
}

// release ends an undo. If that fell short, the operation's error says how, and the way back is listed as a backup.
func (w *Worker) release(ctx context.Context, op store.Operation, shortfall string) error {
	return w.store.InTx(ctx, func(tx *store.Tx) error {
		if err := keeper.Release(ctx, tx, op.DatabaseID); err != nil || shortfall == "" {
			return err
		}
		if err := tx.SetOperationFailure(ctx, op.ID, strings.TrimSuffix(op.Error, ".")+". "+shortfall); err != nil {
			return err
		}
		return tx.SetBackupKind(ctx, op.ID, store.BackupManual)
	})
}

// rollBack makes a held database equal to a backup of it. One that is equal already is not touched,
// unless it is bloated and the backup has all of it.
func (w *Worker) rollBack(
	ctx context.Context, op store.Operation, held keeper.Target, to store.Backup,
) (engine.Comparison, error) {
	p, err := w.proofOf(ctx, to)
	if err != nil {
		return engine.Comparison{}, err
	}
	// What was left half done may not even be readable, which only shows that it has changed.
	now, err := w.fingerprint(ctx, held)
	unchanged := err == nil && p.isExactly(now)
	if unchanged {
		bloated, err := w.isBloated(ctx, held, to.SourceBytes)
		if err != nil || !bloated || len(p.unsparable()) > 0 {
			return engine.Comparison{}, err
		}
	}

	made, err := w.replaceContents(ctx, held, to, p.omittedObjects(), io.Discard)
	if unchanged && errors.Is(err, backupstore.ErrUnusableFile) {
		return engine.Comparison{}, nil
	}
	if err != nil || p.isExactly(made.fingerprint) {
		return engine.Comparison{}, err
	}
	comparison := p.compare(made)
	return comparison, operation.Note(ctx, w.store.Queries, op, comparison.Notes...)
}
