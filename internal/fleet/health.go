package fleet

import (
	"context"
	"sync"
	"time"
)

const (
	probeTimeout = 2 * time.Second
	// healthLifetime keeps the public health route from becoming load on the engines.
	healthLifetime = time.Second
)

// Health is a server's state. Problem is nil when it is up, and is for operators alone.
type Health struct {
	Server  *Server
	Problem error
}

type healthCache struct {
	sync.Mutex
	states []Health
	at     time.Time
}

// Health probes every server, side by side.
func (f *Fleet) Health(ctx context.Context) []Health {
	f.health.Lock()
	defer f.health.Unlock()
	if time.Since(f.health.at) < healthLifetime {
		return f.health.states
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), probeTimeout)
	defer cancel()
	states := make([]Health, len(f.servers))
	var probes sync.WaitGroup
	for i, server := range f.servers {
		probes.Go(func() { states[i] = Health{Server: server, Problem: server.Ready(ctx)} })
	}
	probes.Wait()
	f.health.states, f.health.at = states, time.Now()
	return states
}
