package backup

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// An import that fails leaves its database as it was. An engine that can load in one transaction
// does so (import_atomic.go). On the others the database is held, and a snapshot is taken first, to
// go back to (import_held.go).

func (w *Worker) runImport(ctx context.Context, op store.Operation) error {
	if op.Stage != operation.StageSettled {
		target, err := w.keeper.OpenForJob(ctx, op.DatabaseID)
		if err != nil {
			return err
		}
		load := w.importHeld
		if target.Server.Engine.LoadsAtomically() {
			load = w.importAtomically
		}
		if err := load(ctx, op, target); err != nil {
			return err
		}
	}
	return w.closeImport(ctx, op)
}

func (w *Worker) undoImport(ctx context.Context, op store.Operation) error {
	err := w.takeImportBack(ctx, op)
	// A database that has been erased meanwhile needs no undoing.
	if fault.Unless(err, fault.NotFound) != nil {
		return w.laterIfDown(ctx, op, err)
	}
	return w.closeImport(ctx, op)
}

func (w *Worker) takeImportBack(ctx context.Context, op store.Operation) error {
	target, err := w.keeper.OpenForJob(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	if target.Server.Engine.LoadsAtomically() {
		return w.undoAtomicImport(ctx, op, target)
	}
	return w.goBack(ctx, op, target)
}

// closeImport follows an import that is in, or has been undone.
func (w *Worker) closeImport(ctx context.Context, op store.Operation) error {
	if err := w.reopen(ctx, op.DatabaseID); err != nil {
		return err
	}
	_ = w.shelf.RemoveUpload(operation.ParamsOf(op).Upload) // Failing that, it is pruned.
	return w.shelf.RemoveSnapshot(ctx, op.ID)
}

// withUpload opens an import's dump for fn, which counts as the operation's progress as it is read.
func (w *Worker) withUpload(ctx context.Context, op store.Operation, into keeper.Target, fn func(engine.Source) error) error {
	params := operation.ParamsOf(op)
	file, err := w.shelf.OpenUpload(params.Upload)
	if err != nil {
		return fault.New(fault.Unavailable, "The uploaded dump cannot be read. Send it again.").Because(err)
	}
	defer file.Close()

	progress := operation.NewProgress(ctx, w.store, op)
	defer progress.Save()
	source, err := dumpfile.Open(file, into.Engine, params.MaxBytes, progress)
	if err != nil {
		return err
	}
	source.Collection = params.Collection
	source.StatementLimit = w.statementLimit
	return fn(source)
}

// loadUpload runs an import's dump for as long as its caller may ask for that, and its database has room.
func (w *Worker) loadUpload(
	ctx context.Context, op store.Operation, login engine.Access, source engine.Source, bound sizeBound,
) error {
	if err := w.checkCaller(ctx, op); err != nil {
		return err
	}
	check := func(ctx context.Context) error { return w.checkImport(ctx, op, bound) }
	return w.watchLoad(ctx, bound.target, check, func(ctx context.Context) error {
		_, err := bound.target.Server.Engine.Load(ctx, login, source)
		if _, ok := errors.AsType[*engine.NeedsExtension](err); ok {
			return err
		}
		return explain(bound.target, err)
	})
}

func (w *Worker) checkImport(ctx context.Context, op store.Operation, bound sizeBound) error {
	if err := w.checkCaller(ctx, op); err != nil {
		return err
	}
	return bound.check(ctx)
}
