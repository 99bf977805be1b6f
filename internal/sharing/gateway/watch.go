package gateway

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

// watch ends the sessions whose grants have ended, on whichever replica that was decided.
func (g *Gateway) watch(ctx context.Context) {
	ticks := time.Tick(watchInterval)
	for lastSeen := time.Now(); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		err := g.review(ctx)
		if err == nil {
			lastSeen = time.Now()
		}
		g.mu.Lock()
		for grantID, m := range g.inUse {
			if len(m.sessions) == 0 && m.unsettled.Load() == 0 {
				delete(g.inUse, grantID)
			}
			for s := range m.sessions {
				if err != nil && (time.Since(lastSeen) > blindLimit || time.Now().After(m.grant.ExpiresAt)) {
					s.end(Refusal("The gateway cannot confirm this grant right now."))
				}
			}
		}
		g.mu.Unlock()
	}
}

func (g *Gateway) review(ctx context.Context) error {
	g.mu.Lock()
	meters := maps.Clone(g.inUse)
	g.mu.Unlock()
	if len(meters) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	grants, err := g.store.GrantsByID(ctx, slices.Collect(maps.Keys(meters)))
	logged := map[id.ID]int64{}
	for _, now := range grants {
		if _, known := logged[now.OwnerID]; !known && err == nil {
			logged[now.OwnerID], err = g.store.LogBytes(ctx, now.OwnerID)
		}
		g.judge(meters[now.ID], now, logged[now.OwnerID])
	}
	for _, m := range meters {
		err = cmp.Or(err, g.settle(ctx, m, false))
	}
	return err
}

func (g *Gateway) judge(m *meter, now store.Grant, logged int64) {
	m.settled.Store(max(m.settled.Load(), now.BytesTransferred))
	m.capture.Store(now.CaptureRows && logged < g.options.LogBudget)
	g.mu.Lock()
	defer g.mu.Unlock()
	for s := range m.sessions {
		active := s.active.Swap(false) || s.running.Load() > 0
		switch status := grant.StatusOf(now); {
		case status == grant.Spent && !grant.OutOfBytes(now):
			// The last query that the limit allows may finish.
			if !active {
				s.end(errQueryLimit)
			}
		case status != grant.Active:
			s.end(Refusal(grant.Reason(now)))
		case g.overBudget(logged):
			s.end(errLogBudget)
		case ruleOf(now) != s.Rule:
			s.end(Refusal("The owner's storage quota has changed what this grant may do. Connect again."))
		}
	}
}
