package backup

import (
	"bufio"
	"context"
	"io"
	"sync"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

const cloneBufferBytes = 256 << 10

// fill loads a new database from a backup, or from the database that it is a clone of.
func (w *Worker) fill(ctx context.Context, op store.Operation) error {
	if op.Stage == stageLoaded {
		return nil
	}
	target, err := w.keeper.Hold(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	if op.Attempts > 1 {
		// The attempt before this one may have loaded a part.
		if err := w.keeper.Wipe(ctx, target.ID); err != nil {
			return err
		}
	}
	if err := w.loadOrigin(ctx, op, target); err != nil {
		return err
	}
	return w.finishLoad(ctx, op)
}

func (w *Worker) loadOrigin(ctx context.Context, op store.Operation, into keeper.Target) error {
	progress := operation.NewProgress(ctx, w.store, op)
	defer progress.Save()

	params := operation.ParamsOf(op)
	if params.Backup.IsZero() {
		return w.clone(ctx, params.Source, into, progress)
	}
	b, err := w.store.Backup(ctx, params.Backup)
	if err != nil {
		return err
	}
	if b.Status == store.OperationQueued || b.Status == store.OperationRunning {
		return operation.ErrLater
	}
	return w.restore(ctx, b, into, progress)
}

// clone streams a dump straight into a load.
func (w *Worker) clone(ctx context.Context, sourceID id.ID, into keeper.Target, progress io.Writer) error {
	source, err := w.openToDump(ctx, sourceID)
	if err != nil {
		return err
	}
	dumped, dumping := io.Pipe()
	var dumper sync.WaitGroup
	dumper.Go(func() { dumping.CloseWithError(w.dump(ctx, source, dumping)) })
	defer dumper.Wait()
	// If the load fails, closing the pipe is what ends the dump.
	defer dumped.Close()

	counted := bufio.NewReaderSize(io.TeeReader(dumped, progress), cloneBufferBytes)
	return load(ctx, into, into.Access(), engine.Source{Reader: counted})
}

// abandonFill erases a copy that could not be loaded. One that its owner has been let into stays.
func (w *Worker) abandonFill(ctx context.Context, op store.Operation) error {
	row, err := w.store.Database(ctx, op.DatabaseID)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if !state.Held(row.DatabaseCondition) {
		return nil
	}
	err = w.remover.Erase(ctx, caller.Cubby(), row)
	return fault.Unless(err, fault.NotFound)
}
