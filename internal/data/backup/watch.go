package backup

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// What is checked again and again while a load runs.

const (
	checkInterval = 200 * time.Millisecond
	// restFactor keeps a check that is slow, as on a server with many tables, to a tenth of the time.
	restFactor = 10
)

// watched runs work until it ends or a check refuses it. A check that cannot be made, because the
// store or the server does not answer, is left to the next one.
func watched(ctx context.Context, check, work func(context.Context) error) error {
	working, end := context.WithCancelCause(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for rest := checkInterval; ; {
			select {
			case <-working.Done():
				return
			case <-time.After(rest):
			}
			started := time.Now()
			if err := check(ctx); isRefusal(err) {
				end(err)
			}
			rest = max(checkInterval, restFactor*time.Since(started))
		}
	})
	defer watcher.Wait()
	defer end(nil)

	err := work(working)
	if err != nil && working.Err() != nil {
		return context.Cause(working)
	}
	return err
}

func isRefusal(err error) bool {
	return err != nil && !fault.Is(err, fault.Internal) && !fault.Is(err, fault.Unavailable)
}

// sizeBound holds a database that is being loaded to its owner's quota.
type sizeBound struct {
	quotas *quota.Enforcer
	target keeper.Target
	// before is its size before the load. It may stay that large even if there is no room for it.
	before int64
	// slack is how much of what is measured does not count.
	slack int64
}

func (s sizeBound) check(ctx context.Context) error {
	size, err := s.quotas.Gauge(ctx, s.target)
	if errors.Is(err, engine.ErrVanished) {
		return nil // A script may drop its database, and make it again.
	}
	if err != nil {
		return err
	}
	room, err := s.quotas.Room(ctx, s.target.Database)
	if err != nil {
		return err
	}
	if size-s.slack <= max(room, s.before) {
		return nil
	}
	const format = "It was stopped at your storage quota, which leaves this database %s. " +
		"Free some space, delete a database or buy a pack."
	return fault.New(fault.Exhausted, format, humanize.IBytes(uint64(max(room, 0)))).With(fault.CodeOutOfStorage)
}

// checkCaller fails if whoever asked for an operation could not ask for it now.
func (w *Worker) checkCaller(ctx context.Context, op store.Operation) error {
	by, err := caller.Of(ctx, w.store.Queries, op.AccountID, operation.ParamsOf(op).KeyDigest)
	if err != nil {
		return err
	}
	_, err = w.keeper.Owned(ctx, by, op.DatabaseID, store.ScopeWrite)
	return err
}
