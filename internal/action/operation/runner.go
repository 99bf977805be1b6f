package operation

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	timeLimit = 6 * time.Hour
	// maxAttempts stops work that kills its process from doing so for ever.
	maxAttempts = 3
	// A last backup gets more, since nobody may be there to ask again while its database stays on the server.
	maxLastBackupAttempts = 10
	// recordTimeout is for a word with the store that must not end with the work.
	recordTimeout = 2 * time.Second
)

// Handler does one kind of work. Either function may be called again after a crash at any point.
// Their context ends when the operation's lock is lost, and it fences their writes to the store.
type Handler struct {
	// Do is the work. The message of a fault that it returns is shown to the user. It may return a
	// *Wait. Once it has called Settle, a failure only makes it be called again.
	Do func(ctx context.Context, op store.Operation) error
	// Undo, if set, cleans up after work that failed or was stopped, with op.Error set. Nothing
	// stops it, and it is retried until it succeeds.
	Undo func(ctx context.Context, op store.Operation) error
}

// Handlers holds the handler of each kind.
type Handlers map[Kind]Handler

// Runner works on operations.
type Runner struct {
	store    *store.Store
	handlers Handlers
	log      *slog.Logger
}

// NewRunner makes the runner.
func NewRunner(st *store.Store, handlers Handlers, log *slog.Logger) *Runner {
	return &Runner{store: st, handlers: handlers, log: log}
}

// Run takes an operation to its end, unless it has ended, another worker is at it, or its account
// is using its whole share of the workers. The failure of the work itself is recorded, and is no
// error. An error means that the operation is still unfinished: it has been postponed, which
// matches ErrLater, or else Resume will find it.
func (r *Runner) Run(ctx context.Context, operationID id.ID) error {
	lock, err := r.store.TryLock(ctx, operationID)
	if err != nil || lock == nil {
		return err
	}
	op, begun, err := r.begin(lock, operationID)
	if err != nil || !begun {
		lock.Release()
		return fault.Unless(err, fault.NotFound)
	}
	// The account's next operation can only have this one's place once the lock is released.
	defer r.wakeQueued(ctx, op)
	defer lock.Release()

	err = r.finish(store.Fenced(lock.Context(), op), lock, op)
	if err == nil || errors.Is(err, ErrLater) {
		return err
	}
	if interruption := context.Cause(lock.Context()); interruption != nil {
		r.forgive(ctx, op, interruption)
		return interruption
	}
	return err
}

func (r *Runner) begin(lock *store.Lock, operationID id.ID) (store.Operation, bool, error) {
	op, err := r.store.AnyOperation(lock.Context(), operationID)
	if err != nil || op.FinishedAt != nil {
		return store.Operation{}, false, err
	}
	mayRun, err := takeShare(lock, op)
	if err != nil || !mayRun {
		return store.Operation{}, false, err
	}
	op, err = r.store.BeginOperation(lock.Context(), operationID)
	return op, true, err
}

func (r *Runner) finish(ctx context.Context, lock *store.Lock, op store.Operation) error {
	// An operation that has an error already failed in an earlier attempt, and only needs undoing.
	if op.Error == "" {
		failure := r.do(ctx, op)
		if failure == nil {
			return r.recordEnd(ctx, op)
		}
		// Neither a shutdown nor the loss of the store is a failure of the work.
		if err := lock.Check(); err != nil {
			return err
		}
		var err error
		op, err = r.recordFailure(ctx, op.ID, failure)
		if err != nil {
			return err
		}
	}
	if undo := r.handlers[Kind(op.Kind)].Undo; undo != nil {
		if err := undo(ctx, op); err != nil {
			return r.retryUndo(ctx, lock, op, err)
		}
	}
	return r.recordEnd(ctx, op)
}

func (r *Runner) do(ctx context.Context, op store.Operation) error {
	handler, known := r.handlers[Kind(op.Kind)]
	switch {
	case !known:
		return fault.New(fault.Unavailable, "This version of Cubby cannot do that work.")
	case op.StopReason != "":
		return Stopped(op.StopReason)
	case op.Attempts > attemptsFor(op) && op.Stoppable:
		return fault.New(fault.Unavailable, "The work was interrupted %d times, and was given up.", attemptsFor(op))
	}
	overdue := fault.New(fault.Unavailable, "The work took more than %.0f hours, and was given up.", timeLimit.Hours())
	ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, overdue)
	defer cancel()
	ctx, end := context.WithCancelCause(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() { r.watchForStop(ctx, op.ID, end) })
	defer watcher.Wait()
	defer end(nil)

	err := handler.Do(ctx, op)
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func attemptsFor(op store.Operation) int {
	if Kind(op.Kind) == LastBackup {
		return maxLastBackupAttempts
	}
	return maxAttempts
}

// recordFailure records why the work failed before anything is undone, and gives the operation as it
// is then. If the work must go on instead, it postpones it, and fails with the *Wait.
func (r *Runner) recordFailure(ctx context.Context, operationID id.ID, failure error) (store.Operation, error) {
	op, err := r.store.AnyOperation(ctx, operationID)
	if err != nil {
		return store.Operation{}, err
	}
	if op.StopReason != "" {
		failure = Stopped(op.StopReason) // Whatever else went wrong is likely to follow from that.
	}
	if errors.Is(failure, ErrLater) || op.Stage == StageSettled {
		return store.Operation{}, r.postpone(ctx, op, asWait(failure))
	}
	r.log.WarnContext(ctx, "an operation failed",
		"operation", op.ID, "kind", op.Kind, "database", op.DatabaseID, "error", fault.ForLog(failure))
	// This finds no row if the work has settled after all, by a commit whose answer was lost. Resume then goes on.
	return r.store.FailOperation(ctx, op.ID, storable(fault.From(failure).Message), StageSettled)
}

func (r *Runner) retryUndo(ctx context.Context, lock *store.Lock, op store.Operation, failure error) error {
	if err := lock.Check(); err != nil {
		return err
	}
	return r.postpone(ctx, op, asWait(failure))
}

// recordEnd outlasts a shutdown, which would otherwise have finished work looked at again.
func (r *Runner) recordEnd(ctx context.Context, op store.Operation) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
	defer cancel()
	return r.store.FinishOperation(ctx, op.ID)
}
