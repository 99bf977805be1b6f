package mongo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

// lockCheck is how often a reading is looked at, to see whether it waits for a lock.
const lockCheck = time.Second

// untilBlocked gives a context that ends, with *engine.Blocked as its cause, once a command of the
// login has waited too long for a lock. A deadline could not tell that from a busy server.
func (e *Engine) untilBlocked(ctx context.Context, login engine.Access) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		ticks := time.Tick(lockCheck)
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			if e.isBlocked(ctx, login.User) {
				cancel(&engine.Blocked{By: e.blocker(ctx, login)})
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

func (e *Engine) isBlocked(ctx context.Context, user string) bool {
	running, _ := e.operationsOf(ctx, user) // The reading itself will tell of a server that is down.
	return slices.ContainsFunc(running, func(op operation) bool { return op.WaitingForLock && op.ranFor() >= engine.LockPatience })
}

// blocker names the oldest of the others' commands in the database, since the server does not say who holds a lock.
func (e *Engine) blocker(ctx context.Context, login engine.Access) string {
	running, _ := e.operations(ctx) // Without them, the answer is only vaguer.
	others := slices.DeleteFunc(running, func(op operation) bool {
		return op.user() == login.User || !strings.HasPrefix(op.Namespace, login.Database+".")
	})
	if len(others) == 0 {
		return "a lock that another session holds"
	}
	oldest := slices.MaxFunc(others, func(a, b operation) int { return cmp.Compare(a.Microseconds, b.Microseconds) })
	return fmt.Sprintf("a lock, while the command %.50s has been running for %s",
		nameOf(oldest.Command), oldest.ranFor().Round(time.Second))
}
