package backup

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// importAtomically loads in one transaction, while the owner's own connections go on.
func (w *Worker) importAtomically(ctx context.Context, op store.Operation, target keeper.Target) error {
	committed, err := w.committedEarlier(ctx, op, target)
	if err != nil {
		return err
	}
	if !committed {
		if err := w.loadInOneTransaction(ctx, op, target); err != nil {
			return err
		}
	}
	return w.settleCommit(ctx, op)
}

// committedEarlier reports whether an attempt before this one went in, though it did not learn so.
func (w *Worker) committedEarlier(ctx context.Context, op store.Operation, target keeper.Target) (bool, error) {
	// Until its session has ended, that attempt could still commit.
	if err := w.keeper.EndAttemptLogin(ctx, op, target); err != nil {
		return false, err
	}
	if op.Stage != operation.StageCommitting {
		return false, nil
	}
	if op.Receipt == "" {
		return false, errors.New("an earlier release began the import, and kept no receipt of its commit")
	}
	committed, err := target.Server.Engine.Committed(ctx, op.Receipt)
	if err != nil || committed {
		return committed, target.Server.Explain(err)
	}
	return false, w.store.SetOperationStage(ctx, op.ID, "")
}

func (w *Worker) loadInOneTransaction(ctx context.Context, op store.Operation, target keeper.Target) error {
	// A cut-off that is still pending would end the import's login.
	if err := w.keeper.Converge(ctx, target.ID); err != nil {
		return err
	}
	before, err := w.measureBefore(ctx, op, target)
	if err != nil {
		return err
	}
	return w.withExtensions(ctx, op, target, func(allowed []string) error { return w.loadOnce(ctx, op, target, before, allowed) })
}

// loadOnce is given the database's size before the import, and the extensions that the dump may ask for.
func (w *Worker) loadOnce(ctx context.Context, op store.Operation, target keeper.Target, before int64, allowed []string) error {
	return w.withUpload(ctx, op, target, func(source engine.Source) error {
		source.Extensions = allowed
		source.Committing = func(commit engine.Commit) error {
			final := sizeBound{quotas: w.quotas, target: target, before: before, slack: commit.FreedBytes}
			return w.allowCommit(ctx, op, commit.Receipt, final)
		}
		// What the dump drops keeps its space until the commit, and that may be all that there was.
		running := sizeBound{quotas: w.quotas, target: target, before: before, slack: before}
		return w.keeper.WithAttemptLogin(ctx, op, target, keeper.ForOwner, func(login engine.Access) error {
			return w.loadUpload(ctx, op, login, source, running)
		})
	})
}

// measureBefore gives the database's size. The first attempt also records each table's, for the undo.
func (w *Worker) measureBefore(ctx context.Context, op store.Operation, target keeper.Target) (int64, error) {
	size, err := target.Size(ctx)
	params := operation.ParamsOf(op)
	if err != nil || params.TableBytes != nil {
		return size, err
	}
	tables, err := target.Tables(ctx)
	if err != nil {
		return 0, err
	}
	params.TableBytes = map[string]int64{}
	for _, table := range tables {
		params.TableBytes[table.Label()] = table.Bytes
	}
	return size, operation.SaveParams(ctx, w.store.Queries, op, params)
}

// allowCommit is the last check. Recording the receipt is fenced, so a stale attempt cannot commit.
func (w *Worker) allowCommit(ctx context.Context, op store.Operation, receipt string, bound sizeBound) error {
	if err := w.checkImport(ctx, op, bound); err != nil {
		return err
	}
	stopReason, err := w.store.SetOperationReceipt(ctx, op.ID, operation.StageCommitting, receipt)
	if err != nil {
		return err
	}
	return operation.Stopped(stopReason)
}

// settleCommit makes an import count that has committed, whatever happened to its attempt meanwhile.
func (w *Worker) settleCommit(ctx context.Context, op store.Operation) error {
	// Its script may have changed the user's password. If that cannot be looked into now, it is set again regardless.
	_, unchecked := w.keeper.Repair(ctx, caller.Cubby(), op.DatabaseID)
	return w.store.InTx(ctx, func(tx *store.Tx) error {
		if unchecked != nil {
			if err := tx.CutOffDatabase(ctx, op.DatabaseID); err != nil {
				return err
			}
		}
		return operation.SettleAfterAll(ctx, tx, op)
	})
}

// undoAtomicImport has only extensions to take back. But an import that was stopped or cut off as it
// committed may be in after all, and then it must not be reported as failed.
func (w *Worker) undoAtomicImport(ctx context.Context, op store.Operation, target keeper.Target) error {
	committed, err := w.committedEarlier(ctx, op, target)
	if err != nil && op.Stage == operation.StageCommitting && (op.Receipt == "" || keepsFailing(op, err, graceWaits)) {
		return w.store.SetOperationFailure(ctx, op.ID,
			"Cubby stopped just as the import was committing. It is in whole or not at all: look before you send it again.")
	}
	if err != nil {
		return err
	}
	if committed {
		return w.settleCommit(ctx, op)
	}
	if err := w.removeExtensions(ctx, op, target); err != nil {
		return err
	}
	if err := w.reclaimBloat(ctx, op, target); err != nil {
		note := "The rows that were rolled back still take space, which Reclaim frees. " + fault.From(err).Message
		return operation.Note(ctx, w.store.Queries, op, note)
	}
	return nil
}
