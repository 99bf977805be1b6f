package fleet

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	probeTimeout  = 2 * time.Second
	watchInterval = 2 * time.Second
)

// Probe asks every server whether it is up, side by side. Each then knows its Problem.
func (f *Fleet) Probe(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	var probes sync.WaitGroup
	for _, server := range f.Servers() {
		probes.Go(func() { server.probe(ctx) })
	}
	probes.Wait()
}

func (s *Server) probe(ctx context.Context) {
	err := s.Ready(ctx)
	if errors.Is(err, engine.ErrServerFull) {
		// Without a connection there is no count, so the last limit stands in for it.
		limit := max(s.Crowding().Max, 1)
		s.crowding.Store(&engine.Load{Used: limit, Max: limit})
		return
	}
	if err != nil {
		s.crowding.Store(nil)
		return
	}
	if load, err := s.Engine.Crowding(ctx); err == nil {
		s.crowding.Store(&load)
	}
}

// Crowding is how full the server was at the latest probe, as tenants experience it. A full server has no Problem.
func (s *Server) Crowding() engine.Load {
	load := s.crowding.Load()
	if load == nil {
		return engine.Load{}
	}
	return *load
}

// Watch keeps the list of servers, their health, their spares, their kept connections and their trials current until ctx ends.
func (f *Fleet) Watch(ctx context.Context) {
	var loops sync.WaitGroup
	defer loops.Wait()
	loops.Go(func() { f.keepSpares(ctx) })
	loops.Go(func() { f.keepConnections(ctx) })
	loops.Go(func() { f.keepTrials(ctx) })
	for wait(ctx, nil, watchInterval) {
		_ = f.refresh(ctx) // While the store is down, the last list serves.
		f.Probe(ctx)
	}
}

// wait sleeps until it is woken or the time is up, and reports false once ctx has ended.
func wait(ctx context.Context, wake <-chan struct{}, limit time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(limit):
	}
	return ctx.Err() == nil
}
