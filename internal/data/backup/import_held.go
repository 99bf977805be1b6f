package backup

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// importHeld locks the owner out, and loads once the database is equal to a snapshot that it can go back to.
func (w *Worker) importHeld(ctx context.Context, op store.Operation, target keeper.Target) error {
	if err := w.checkCaller(ctx, op); err != nil {
		return err
	}
	// The dump is opened first, so that nobody is locked out for a file that is plainly no dump.
	return w.withUpload(ctx, op, target, func(source engine.Source) error {
		held, err := w.keeper.Hold(ctx, target.ID)
		if err != nil {
			return err
		}
		snapshot, err := w.startFromSnapshot(ctx, op, held)
		if err != nil {
			return err
		}
		bound := sizeBound{quotas: w.quotas, target: held, before: snapshot.SourceBytes}
		if err := w.loadUpload(ctx, op, held.Access(), source, bound); err != nil {
			return err
		}
		if _, err := held.Size(ctx); err != nil {
			return err // Its script has dropped the database.
		}
		if err := w.checkImport(ctx, op, bound); err != nil {
			return err
		}
		return w.settleLoad(ctx, op)
	})
}

// startFromSnapshot takes the snapshot, or goes back to the one that an attempt before a crash took.
func (w *Worker) startFromSnapshot(ctx context.Context, op store.Operation, held keeper.Target) (store.Backup, error) {
	snapshot, err := w.wayBack(ctx, op, store.BackupSnapshot, held)
	if err != nil {
		return store.Backup{}, err
	}
	if snapshot.VerifiedAt != nil {
		comparison, err := w.rollBack(ctx, op, held, snapshot)
		if err != nil {
			return store.Backup{}, err
		}
		return snapshot, disproved("The database, put back after an interruption,", comparison)
	}

	const refusal = "Nothing was imported, because a failed import could not have been undone."
	taken, err := w.take(ctx, op, held, snapshot)
	if err != nil {
		return store.Backup{}, fault.Prefixed(refusal, err)
	}
	if lost := taken.proof.unsparable(); len(lost) > 0 {
		const format = "%s The %s cannot be rebuilt, so mend or drop it first: %.500s"
		return store.Backup{}, fault.New(fault.Conflict, format, refusal, lost[0].Object, lost[0].Reason).
			LoggedAs("the %s could not be rebuilt after a failed import", lost[0].Object)
	}
	return taken.Backup, w.store.InTx(ctx, func(tx *store.Tx) error { return taken.save(ctx, tx) })
}
