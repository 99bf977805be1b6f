package gateway

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	watchInterval = 200 * time.Millisecond
	// blindLimit is how long sessions go on while the store cannot say whether their grants stand.
	blindLimit = 10 * time.Second
	// maxSessions is for each grant on each replica.
	maxSessions = 100
)

var (
	errQueryLimit = Refusal("This grant has reached its limit of queries.")
	errByteLimit  = Refusal("This grant has reached its limit of bytes.")
	errLogBudget  = Refusal("The log budget of this database's owner is used up, so its grants are refused until older entries expire.")
)

// meter is one grant's use on this replica, shared by its sessions.
type meter struct {
	// grant is as it was first read. Only what never changes is used.
	grant    store.Grant
	sessions map[*Session]bool

	capture atomic.Bool
	// settled is the bytes that the store has counted, and unsettled those that it has yet to.
	settled, unsettled atomic.Int64
	settling           sync.Mutex

	leasing sync.Mutex
	leased  int64
}

// overBudget leaves a quarter of the budget for statements alone, once rows have stopped.
func (g *Gateway) overBudget(used int64) bool {
	return used >= g.options.LogBudget+g.options.LogBudget/4
}

func (g *Gateway) join(ctx context.Context, c Claim) (*Session, error) {
	if reason := grant.Reason(c.grant); reason != "" {
		return nil, Refusal(reason)
	}
	logged, err := g.store.LogBytes(ctx, c.grant.OwnerID)
	if err != nil || g.overBudget(logged) {
		return nil, cmp.Or[error](err, errLogBudget)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	m := g.inUse[c.grant.ID]
	if m == nil {
		m = &meter{grant: c.grant, sessions: map[*Session]bool{}}
		m.settled.Store(c.grant.BytesTransferred)
		g.inUse[c.grant.ID] = m
	}
	if len(m.sessions) >= maxSessions {
		return nil, Refusef("This grant already has %d connections.", maxSessions)
	}
	m.capture.Store(c.grant.CaptureRows && logged < g.options.LogBudget)
	s := &Session{Rule: ruleOf(c.grant), gateway: g, meter: m, overQuota: grant.EffectiveLevel(c.grant) != c.grant.Level}
	s.ctx, s.end = context.WithCancelCause(ctx)
	m.sessions[s] = true
	return s, nil
}

func (g *Gateway) leave(s *Session) {
	s.end(nil)
	g.mu.Lock()
	delete(s.meter.sessions, s)
	last := len(s.meter.sessions) == 0
	g.mu.Unlock()
	if last {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = g.settle(ctx, s.meter, true) // The watch tries again, and forgets the meter after.
	}
}

// charge takes n queries from the grant's limit, which every replica shares through the store.
func (g *Gateway) charge(ctx context.Context, m *meter, n int64) error {
	if m.grant.MaxQueries == nil {
		return nil
	}
	m.leasing.Lock()
	defer m.leasing.Unlock()
	if m.leased < n {
		more, err := g.store.LeaseQueries(ctx, m.grant.ID, n-m.leased)
		if err != nil || more == 0 {
			return cmp.Or[error](err, errQueryLimit)
		}
		m.leased += more
	}
	m.leased -= n
	return nil
}

// settle tells the store of the bytes sent, and with release hands back the unused queries.
func (g *Gateway) settle(ctx context.Context, m *meter, release bool) error {
	m.settling.Lock()
	defer m.settling.Unlock()
	var unused int64
	if release {
		m.leasing.Lock()
		unused, m.leased = m.leased, 0 // If the store misses this, the grant loses them, and never gains.
		m.leasing.Unlock()
	}
	sent := m.unsettled.Load()
	if sent == 0 && unused == 0 {
		return nil
	}
	err := g.store.SettleUsage(ctx, m.grant.ID, sent, unused)
	if err == nil {
		m.unsettled.Add(-sent)
		m.settled.Add(sent)
	}
	return err
}
