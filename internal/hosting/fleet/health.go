package fleet

import (
	"context"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	probeTimeout  = 2 * time.Second
	watchInterval = 2 * time.Second
	// restockDelay lets the create that took a spare answer before the next is made.
	restockDelay    = 50 * time.Millisecond
	restockInterval = time.Minute
)

// Probe asks every server whether it is up, side by side. Each then knows its Problem.
func (f *Fleet) Probe(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	var probes sync.WaitGroup
	for _, server := range f.Servers() {
		probes.Go(func() { _ = server.Ready(ctx) })
	}
	probes.Wait()
}

// Watch keeps the list of servers, their health and their spares current until ctx ends.
func (f *Fleet) Watch(ctx context.Context) {
	var loops sync.WaitGroup
	defer loops.Wait()
	loops.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(restockDelay) {
			f.restock(ctx)
			wait(ctx, f.spent, restockInterval)
		}
	})
	for wait(ctx, nil, watchInterval) {
		_ = f.refresh(ctx) // While the store is down, the last list serves.
		f.Probe(ctx)
	}
}

func wait(ctx context.Context, wake <-chan struct{}, limit time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(limit):
	}
	return ctx.Err() == nil
}

func (f *Fleet) restock(ctx context.Context) {
	for _, server := range f.Servers() {
		count := f.options.Spares
		if server.draining.Load() {
			count = 0
		}
		stocker, ok := server.Engine.(engine.Stocker)
		if !ok || server.Problem() != nil {
			continue
		}
		limited, cancel := context.WithTimeout(ctx, restockInterval)
		_, err := f.store.TryWithLock(limited, server.ID.For("restock"), func() error { return stocker.Restock(limited, f.sparePrefix, count) })
		cancel()
		if err != nil && ctx.Err() == nil {
			server.log.Warn("spare databases were not made", "error", err)
		}
	}
}

func (f *Fleet) wakeRestock() {
	select {
	case f.spent <- struct{}{}:
	default:
	}
}
