package fleet

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// restockDelay lets the create that took a spare answer before the next is made.
	restockDelay    = 50 * time.Millisecond
	restockInterval = time.Minute
)

// keepSpares keeps empty databases ready on the servers where making one is slow.
func (f *Fleet) keepSpares(ctx context.Context) {
	for ctx.Err() == nil {
		for _, server := range f.Servers() {
			f.restock(ctx, server)
		}
		wait(ctx, f.spent, restockInterval)
		time.Sleep(restockDelay)
	}
}

func (f *Fleet) restock(ctx context.Context, server *Server) {
	stocker, ok := server.Engine.(engine.Stocker)
	if !ok || !server.IsUp() {
		return
	}
	count := f.options.Spares
	if server.draining.Load() {
		count = 0
	}
	limited, cancel := context.WithTimeout(ctx, restockInterval)
	defer cancel()
	_, err := f.store.TryWithLock(limited, server.ID.For("restock"), func(ctx context.Context) error {
		return stocker.Restock(ctx, f.sparePrefix, count)
	})
	if err != nil && ctx.Err() == nil {
		server.log.Warn("spare databases were not made", "error", err)
	}
}

func (f *Fleet) wakeRestock() {
	select {
	case f.spent <- struct{}{}:
	default:
	}
}
