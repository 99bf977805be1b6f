package grant

import (
	"context"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

const (
	// roundPause is the least time between two rounds of one grant.
	roundPause = 50 * time.Millisecond
	// roundPatience is how long a login waits for its round, which may go on for roundTimeout without it.
	roundPatience = 2 * time.Second
	roundTimeout  = 10 * time.Second
)

// rounds lets a grant's logins share one piece of work on the server. A grant runs one round at a
// time, so however often its grantee connects, it takes at most one of the admin's connections.
type rounds struct {
	mu sync.Mutex
	// next has an entry for each grant whose rounds are running. It is nil while no login waits for a further one.
	next map[id.ID]*round
}

type round struct {
	work func(context.Context)
	done chan struct{}
}

// join waits for a round that starts after the call, and so sees all that happened before it.
func (rs *rounds) join(ctx context.Context, grantID id.ID, work func(context.Context)) {
	select {
	case <-rs.enter(context.WithoutCancel(ctx), grantID, work):
	case <-time.After(roundPatience):
	case <-ctx.Done():
	}
}

func (rs *rounds) enter(ctx context.Context, grantID id.ID, work func(context.Context)) <-chan struct{} {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if rs.next == nil {
		rs.next = map[id.ID]*round{}
	}
	next, running := rs.next[grantID]
	if next == nil {
		next = &round{work: work, done: make(chan struct{})}
		rs.next[grantID] = next
	}
	if !running {
		go rs.run(ctx, grantID)
	}
	return next.done
}

func (rs *rounds) run(ctx context.Context, grantID id.ID) {
	for r := rs.take(grantID); r != nil; r = rs.take(grantID) {
		bounded, stop := context.WithTimeout(ctx, roundTimeout)
		r.work(bounded)
		stop()
		close(r.done)
		time.Sleep(roundPause)
	}
}

// take gives the round that logins wait for. If there is none, it forgets the grant.
func (rs *rounds) take(grantID id.ID) *round {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	next := rs.next[grantID]
	if next == nil {
		delete(rs.next, grantID)
		return nil
	}
	rs.next[grantID] = nil
	return next
}
