package gateway

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/cubbydb/cubby/internal/store"
)

// meter counts what one grant uses on this replica, and is shared by that grant's sessions here.
// The limits hold for all replicas together, so the store has the real counts. To spare it a
// write for each statement, a meter works in bulk:
//
//   - It leases queries: it takes a batch from the store before they are used, and hands back the rest.
//   - It settles bytes: it counts them as they are sent, and tells the store afterwards.
type meter struct {
	store *store.Store
	// grant is as it was first read, so only the fields that never change are used.
	grant store.Grant
	// sessions is guarded by the gateway's mutex.
	sessions map[*Session]bool
	// captureRows says whether new statements' rows go into the log.
	captureRows atomic.Bool

	// usedBytes is what is held against the limit: all that is known of every replica's use. It is
	// one number, so that sessions cannot take the same last bytes. A refusal takes it past the limit.
	usedBytes atomic.Int64
	// unsettledBytes were sent from here, and the store has yet to be told.
	unsettledBytes atomic.Int64

	// settling keeps the same bytes from being counted twice. It is taken before leasing.
	settling sync.Mutex
	// settledBytes is the store's count, as far as this meter knows it.
	settledBytes int64

	leasing sync.Mutex
	// leasedQueries are taken from the store and not yet used.
	leasedQueries int64
}

func newMeter(st *store.Store, of store.Grant) *meter {
	m := &meter{store: st, grant: of, sessions: map[*Session]bool{}, settledBytes: of.BytesTransferred}
	m.usedBytes.Store(of.BytesTransferred)
	return m
}

// takeQueries takes n queries from the grant's limit, or none if it has not that many left.
func (m *meter) takeQueries(ctx context.Context, n int64) error {
	if m.grant.MaxQueries == nil {
		return nil
	}
	m.leasing.Lock()
	defer m.leasing.Unlock()
	if m.leasedQueries < n {
		more, err := m.store.LeaseQueries(ctx, m.grant.ID, n-m.leasedQueries)
		if err != nil {
			return err
		}
		if more == 0 {
			return errQueryLimit
		}
		m.leasedQueries += more
	}
	m.leasedQueries -= n
	return nil
}

// returnQueries undoes takeQueries, for statements that were not sent on after all.
func (m *meter) returnQueries(n int64) {
	if m.grant.MaxQueries == nil {
		return
	}
	m.leasing.Lock()
	defer m.leasing.Unlock()
	m.leasedQueries += n
}

// takeBytes counts n bytes, and reports whether they fit the grant's limit. If they do not, it
// counts what was left, so that the grant is spent.
func (m *meter) takeBytes(n int64) bool {
	if limit := m.grant.MaxBytes; limit != nil {
		usedBefore := m.usedBytes.Add(n) - n
		if left := *limit - usedBefore; n > left {
			m.unsettledBytes.Add(max(left, 0))
			return false
		}
	}
	m.unsettledBytes.Add(n)
	return true
}

// catchUp learns from the store's count what other replicas have sent.
func (m *meter) catchUp(stored int64) {
	m.settling.Lock()
	defer m.settling.Unlock()
	if stored > m.settledBytes {
		m.usedBytes.Add(stored - m.settledBytes)
		m.settledBytes = stored
	}
}

// settle tells the store of the bytes that were sent since the last time.
func (m *meter) settle(ctx context.Context) error {
	m.settling.Lock()
	defer m.settling.Unlock()
	return m.tellStore(ctx, 0)
}

// settleAndRelease also hands back the leased queries. If the store misses that, the grant loses
// them: trying again could hand them back twice.
func (m *meter) settleAndRelease(ctx context.Context) error {
	m.settling.Lock()
	defer m.settling.Unlock()

	m.leasing.Lock()
	unused := m.leasedQueries
	m.leasedQueries = 0
	m.leasing.Unlock()
	return m.tellStore(ctx, unused)
}

// tellStore needs m.settling to be held.
func (m *meter) tellStore(ctx context.Context, unusedQueries int64) error {
	sent := m.unsettledBytes.Load()
	if sent == 0 && unusedQueries == 0 {
		return nil
	}
	if err := m.store.SettleUsage(ctx, m.grant.ID, sent, unusedQueries); err != nil {
		return err
	}
	m.unsettledBytes.Add(-sent)
	m.settledBytes += sent
	return nil
}
