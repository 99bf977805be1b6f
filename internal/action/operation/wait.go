package operation

import (
	"context"
	"errors"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

// The rest between attempts doubles, from the first of these to the second.
const (
	shortestRest = time.Second
	longestRest  = 15 * time.Second
)

// ErrLater is what every Wait is.
var ErrLater = errors.New("the work must wait")

// Wait is how a handler asks to be called again later, at no cost to its attempts.
type Wait struct {
	// Reason is a sentence for the operation's owner.
	Reason string
	// Cause, if there is one, is the failure behind it, which is logged.
	Cause error
	// rest is how long the runner chose to wait.
	rest time.Duration
}

// Later asks to wait for something that is no failure.
func Later(reason string) error { return &Wait{Reason: reason} }

// Retry asks to try again after a failure, whose message becomes the reason.
func Retry(failure error) error { return &Wait{Reason: fault.From(failure).Message, Cause: failure} }

func (w *Wait) Error() string { return ErrLater.Error() + ": " + w.Reason }

// Is makes every Wait match ErrLater.
func (w *Wait) Is(target error) bool { return target == ErrLater }

func (w *Wait) Unwrap() error { return w.Cause }

// asWait makes a wait of a failure that must not end the operation.
func asWait(err error) *Wait {
	if wait, ok := errors.AsType[*Wait](err); ok {
		return wait
	}
	return &Wait{Reason: fault.From(err).Message, Cause: err}
}

// postpone queues an operation again, to rest longer each time that the reason is the same.
func (r *Runner) postpone(ctx context.Context, op store.Operation, wait *Wait) error {
	reason := storable(wait.Reason)
	earlierWaits := 0
	if reason == op.WaitingFor {
		earlierWaits = op.Waits
	}
	const maxDoublings = 10
	wait.rest = min(shortestRest<<min(earlierWaits, maxDoublings), longestRest)
	if wait.Cause != nil {
		r.logFailure(ctx, op, wait.Cause)
	}
	if err := r.store.PostponeOperation(ctx, op.ID, reason, earlierWaits+1, wait.rest); err != nil {
		return err
	}
	return wait
}

func (r *Runner) logFailure(ctx context.Context, op store.Operation, cause error) {
	message := "an operation will be tried again"
	if op.Error != "" {
		message = "an operation could not be undone, and that will be tried again"
	}
	r.log.WarnContext(ctx, message, "operation", op.ID, "kind", op.Kind, "database", op.DatabaseID, "error", fault.ForLog(cause))
}
