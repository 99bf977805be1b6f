package gateway

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// RunWithoutTicker is Run with a watch that makes no rounds by itself.
func (g *Gateway) RunWithoutTicker(ctx context.Context, entrances []Entrance) {
	g.run(ctx, entrances, nil)
}

// WatchOnce runs a round of the watch.
func (g *Gateway) WatchOnce(ctx context.Context, confirmedAt time.Time) time.Time {
	return g.watchOnce(ctx, confirmedAt)
}

// GrantsInUse counts the meters.
func (g *Gateway) GrantsInUse() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.meters)
}

// ExpireInMemory brings a grant's expiry forward to now, in what this replica remembers of it.
func (g *Gateway) ExpireInMemory(grantID id.ID) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.meters[grantID].grant.ExpiresAt = time.Now()
}

// Full gives the door of an entrance that has all the clients that it may.
func (g *Gateway) Full() Door { return Door{gateway: g, full: true} }
