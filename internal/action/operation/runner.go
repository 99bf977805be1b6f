package operation

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	timeLimit = 6 * time.Hour
	// maxAttempts stops work that kills its process from doing so for ever.
	maxAttempts = 3
)

// ErrLater is how a handler asks to be called again soon, at no cost to its attempts.
var ErrLater = errors.New("the work must wait")

// Handler does one kind of work. Either function may be called again after a crash at any point.
type Handler struct {
	// Do is the work. The message of a fault that it returns is shown to the user.
	Do func(ctx context.Context, op store.Operation) error
	// Undo, if set, cleans up after work that failed, with op.Error set. It is retried until it succeeds.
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

// Run takes an operation to its end, unless it has ended or another worker is at it. The failure of
// the work itself is recorded, and is no error. An error means that the operation is still
// unfinished: with ErrLater it is queued again, and otherwise Resume will find it.
func (r *Runner) Run(ctx context.Context, operationID id.ID) error {
	_, err := r.store.TryWithLock(ctx, operationID, func() error { return r.runLocked(ctx, operationID) })
	if !errors.Is(err, ErrLater) || ctx.Err() != nil {
		return err
	}
	if err := r.store.PostponeOperation(ctx, operationID); err != nil {
		return err
	}
	return ErrLater
}

func (r *Runner) runLocked(ctx context.Context, operationID id.ID) error {
	op, err := r.store.BeginOperation(ctx, operationID)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	// An operation that has an error already failed in an earlier attempt, and only needs undoing.
	if op.Error == "" {
		op.Error, err = r.attempt(ctx, op)
		if err != nil {
			return err
		}
	}
	undo := r.handlers[Kind(op.Kind)].Undo
	if op.Error != "" && undo != nil {
		if err := undo(ctx, op); err != nil {
			return err
		}
	}
	return r.store.FinishOperation(context.WithoutCancel(ctx), op.ID, op.Error)
}

// attempt does the work. If that fails, it records the failure before anything is undone, and gives its message.
func (r *Runner) attempt(ctx context.Context, op store.Operation) (failure string, err error) {
	err = r.do(ctx, op)
	if err == nil {
		return "", nil
	}
	// Neither waiting nor a shutdown is a failure of the work.
	if errors.Is(err, ErrLater) || ctx.Err() != nil {
		return "", err
	}
	r.log.WarnContext(ctx, "an operation failed", "operation", op.ID, "kind", op.Kind, "error", fault.From(err).Cause)
	failure = storableMessage(err)
	return failure, r.store.NoteOperationFailure(ctx, op.ID, failure)
}

func (r *Runner) do(ctx context.Context, op store.Operation) error {
	handler, known := r.handlers[Kind(op.Kind)]
	if !known {
		return fault.New(fault.Unavailable, "This version of Cubby cannot do that work.")
	}
	if op.Attempts > maxAttempts {
		return fault.New(fault.Unavailable, "The work was interrupted %d times, and was given up.", maxAttempts)
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	return handler.Do(ctx, op)
}

// storableMessage is what the user is told of a failure. It may quote a dump, whose bytes the store might refuse.
func storableMessage(err error) string {
	withoutNULs := strings.ReplaceAll(fault.From(err).Message, "\x00", "")
	return strings.ToValidUTF8(withoutNULs, "?")
}
