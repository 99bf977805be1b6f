package gateway_test

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	outOfQueries = "This grant has reached its limit of queries."
	outOfBytes   = "This grant has reached its limit of bytes."
)

func TestTheQueryLimitIsExactAcrossSessionsAndReplicas(t *testing.T) {
	// Above a hundred, a replica leases more queries than it needs at once.
	const limit = 250
	s := newSharing(t)
	p := s.share(t, maxQueries(limit))
	replicas := []*replica{s.startWith(t, setup{ticking: true}), s.startWith(t, setup{ticking: true})}
	var clients []*client
	for _, r := range replicas {
		clients = append(clients, r.connect(t, p), r.connect(t, p))
	}

	var allowed atomic.Int64
	var asking sync.WaitGroup
	for _, c := range clients {
		asking.Go(func() {
			for allowed.Load() <= limit && c.ask("read 1") == "ok" {
				allowed.Add(1)
			}
		})
	}
	asking.Wait()
	assert.EqualValues(t, limit, allowed.Load())

	for _, r := range replicas {
		r.stop()
	}
	assert.EqualValues(t, limit, s.reread(t, p).QueryCount)
	assert.Contains(t, s.start(t).answerTo(t, p), "limit")
}

func TestStatementsSentTogetherAreChargedAllOrNone(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t, readOnly, maxQueries(3))
	c := r.connect(t, p)

	assert.Equal(t, outOfQueries, c.ask(statements(4)))
	assert.Contains(t, c.ask("write"), "read-only")
	assert.Equal(t, "ok", c.ask(statements(3)), "what was refused has cost nothing")
	r.stop()
	assert.EqualValues(t, 3, s.reread(t, p).QueryCount)
	assert.Len(t, s.queries(t), 8)
}

func TestASessionThatHasEndedIsChargedNothing(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t, maxQueries(201))
	live := r.connect(t, p)
	ended := r.connect(t, p)
	require.Equal(t, "ok", live.ask("read 0"))
	ended.leave(t)

	_, err := ended.link.session.Begin(gateway.Request{Text: "read 0"})
	require.Error(t, err)
	assert.Equal(t, "ok", live.ask(statements(200)))
}

func TestAStatementThatCouldNotBeLoggedIsChargedNothing(t *testing.T) {
	s := newSharing(t)
	p := s.share(t, maxQueries(1))
	broken := s.start(t)
	require.NoError(t, os.RemoveAll(broken.spoolDir))
	c := broken.connect(t, p)
	c.ask("read 0")
	c.requireEnded(t, "cannot write its log")

	assert.Equal(t, "ok", s.start(t).connect(t, p).ask("read 0"))
}

func TestAReplicaReservesAHundredthAndHandsItBackWithItsLastSession(t *testing.T) {
	s := newSharing(t)
	p := s.share(t, maxQueries(201))
	r := s.start(t)
	first := r.connect(t, p)
	last := r.connect(t, p)
	elsewhere := s.start(t).connect(t, p)

	require.Equal(t, "ok", first.ask("read 0"))
	first.leave(t)
	assert.Equal(t, "ok", elsewhere.ask(statements(198)))
	assert.Equal(t, outOfQueries, elsewhere.ask("read 0"))
	last.leave(t)
	assert.Equal(t, "ok", elsewhere.ask(statements(2)))
}

func TestTheLastQueryMayFinishAndThenTheSessionsEnd(t *testing.T) {
	s := newSharing(t)
	r := s.startWith(t, setup{ticking: true})
	p := s.share(t, maxQueries(1))
	busy := r.connect(t, p)
	idle := r.connect(t, p)
	require.Equal(t, "running", busy.ask("wait"))

	// The count reaches the store with the log, so this waits for the gateway's own tickers.
	assert.Equal(t, "bye: "+outOfQueries, idle.hear())
	r.review(t)
	assert.Equal(t, "ok", busy.ask("go on"))
	r.review(t)
	r.review(t)
	busy.requireEnded(t, outOfQueries)
	assert.False(t, busy.wasCancelled())
}

func TestARowThatWouldPassTheByteLimitSpendsTheGrant(t *testing.T) {
	const limit = 3*rowBytes + 1
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t, maxBytes(limit))
	earlier := r.connect(t, p)
	require.Equal(t, "ok", earlier.ask("read 2"))
	earlier.leave(t)
	r.review(t)
	require.Zero(t, r.GrantsInUse())

	c := r.connect(t, p)
	other := r.connect(t, p)
	assert.Equal(t, "ok", c.ask("read 1"))
	assert.Equal(t, "bye: "+outOfBytes, c.ask("read 1"))
	r.review(t) // This round tells the store, and the next one finds the grant spent.
	r.review(t)
	other.requireEnded(t, "limit")
	assert.EqualValues(t, limit, s.reread(t, p).BytesTransferred)
	assert.Contains(t, r.answerTo(t, p), "limit")
}

func TestTheByteLimitIsExactAcrossAReplicasSessions(t *testing.T) {
	const limit = 100_000
	s := newSharing(t)
	r := s.start(t)
	registered := s.registered(t)

	// Sessions can only collide at the last bytes, so this gives them many chances.
	for range 20 {
		p := s.share(t, registered, maxBytes(limit))
		clients := []*client{r.connect(t, p), r.connect(t, p), r.connect(t, p), r.connect(t, p)}
		var sent atomic.Int64
		var sending sync.WaitGroup
		for _, c := range clients {
			sending.Go(func() { sent.Add(sendUntilRefused(c.link.session, limit)) })
		}
		r.review(t)
		sending.Wait()
		require.EqualValues(t, limit, sent.Load())

		for _, c := range clients {
			c.leave(t)
		}
		r.review(t)
		require.EqualValues(t, limit, s.reread(t, p).BytesTransferred)
	}
}

// sendUntilRefused sends a byte at a time, and gives how many it sent. It gives up just past most.
func sendUntilRefused(session *gateway.Session, most int64) int64 {
	var sent int64
	for sent <= most && session.Send(1) == nil {
		sent++
	}
	return sent
}

func TestReplicasLearnWhatTheOthersHaveSent(t *testing.T) {
	s := newSharing(t)
	p := s.share(t, maxBytes(10*rowBytes))
	east := s.start(t)
	west := s.start(t)
	viaEast := east.connect(t, p)
	viaWest := west.connect(t, p)

	require.Equal(t, "ok", viaWest.ask("read 2"))
	require.Equal(t, "ok", viaEast.ask("read 4"))
	west.review(t)
	east.review(t)
	west.review(t)
	assert.Equal(t, "ok", viaWest.ask("read 3"))
	require.Equal(t, "bye: "+outOfBytes, viaWest.ask("read 2"))

	viaWest.awaitClose(t)
	east.review(t)
	viaEast.requireEnded(t, "limit")
	assert.EqualValues(t, 10*rowBytes, s.reread(t, p).BytesTransferred)
}

func TestWhileTheStoreFailsNoLimitedQueryRunsAndNoByteIsForgotten(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	limited := r.connect(t, s.share(t, maxQueries(10)))
	p := s.share(t)
	unlimited := r.connect(t, p)

	mend := s.breakTable(t, "grants")
	assert.Contains(t, limited.ask("read 1"), "Try again in a moment")
	assert.Equal(t, "ok", unlimited.ask("read 3"))
	unlimited.leave(t)
	r.review(t)

	mend()
	r.review(t)
	assert.EqualValues(t, 3*rowBytes, s.reread(t, p).BytesTransferred)
	assert.Equal(t, "ok", limited.ask(statements(10)))
}
