package operation

import (
	"context"
	"errors"
	"time"

	"github.com/cubbydb/cubby/internal/store"
)

const (
	forgiveTries = 120
	forgivePause = 250 * time.Millisecond
)

// forgive takes back an attempt that a shutdown or the loss of its lock has ended. Only an attempt
// that dies without a word counts, since the work may be what killed it.
func (r *Runner) forgive(ctx context.Context, op store.Operation, interruption error) {
	if errors.Is(interruption, store.ErrLockLost) {
		r.logFailure(ctx, op, interruption)
	}
	// A store that has cut the lock is likely to be restarting.
	for range forgiveTries {
		if err := r.takeAttemptBack(ctx, op); err == nil || errors.Is(err, store.ErrStale) {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(forgivePause):
		}
	}
}

func (r *Runner) takeAttemptBack(ctx context.Context, op store.Operation) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
	defer cancel()
	return r.store.PostponeOperation(store.Fenced(ctx, op), op.ID, "", 0, 0)
}
