package gateway_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/people/account"
)

func TestRevokingEndsThatGrantsSessionsOnEveryReplica(t *testing.T) {
	s := newSharing(t)
	p := s.share(t)
	east := s.start(t)
	west := s.start(t)
	busy := east.connect(t, p)
	bystander := east.connect(t, s.share(t))
	idle := west.connect(t, p)
	require.Equal(t, "running", busy.ask("wait"))

	s.revoke(t, p)
	east.review(t)
	west.review(t)
	busy.requireEnded(t, "revoked")
	idle.requireEnded(t, "revoked")
	assert.True(t, busy.wasCancelled())
	assert.False(t, idle.wasCancelled())
	assert.Equal(t, "ok", bystander.ask("read 1"))
	assert.Contains(t, east.answerTo(t, p), "revoked")

	east.stop()
	assert.Equal(t, "This grant has been revoked.", s.connections(t)[0].Error)
	assert.Equal(t, "Interrupted: This grant has been revoked.", s.queries(t)[0].Error)
}

func TestExpiryEndsSessions(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	c := r.connect(t, p)

	s.ExecInStore(t, `UPDATE grants SET expires_at = now()`)
	r.review(t)
	c.requireEnded(t, "expired")
	assert.Contains(t, r.answerTo(t, p), "expired")
	r.stop()
	assert.Contains(t, s.connections(t)[0].Error, "expired")
}

func TestSuspendingEitherPartyEndsSessionsUntilItIsLifted(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)

	for _, party := range []caller.Caller{s.guest, s.owner} {
		c := r.connect(t, p)
		s.ChangeUser(t, party, account.Change{Suspended: new(true)})
		r.review(t)
		c.requireEnded(t, "suspended")
		assert.Contains(t, r.answerTo(t, p), "suspended")

		s.ChangeUser(t, party, account.Change{Suspended: new(false)})
		assert.Equal(t, "ok", r.connect(t, p).ask("write"))
	}
	r.stop()
	assert.Contains(t, s.connections(t)[0].Error, "suspended")
}

func TestDeletingADatabaseEndsItsSessions(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t, s.registered(t))
	toRegistered := r.connect(t, p)
	toProvisioned := r.connect(t, s.share(t))

	require.NoError(t, s.External.Delete(t.Context(), s.admin, p.DatabaseID))
	require.NoError(t, s.Databases.Delete(t.Context(), s.owner, s.db.ID, false))
	r.review(t)
	toRegistered.requireEnded(t, "deleted")
	toProvisioned.requireEnded(t, "deleted")
	assert.Contains(t, r.answerTo(t, p), "deleted")
}

func TestAChangeOfLevelEndsOnlyTheSessionsThatItChanges(t *testing.T) {
	const refusal = "This grant is read-only, and does not allow WRITE."
	s := newSharing(t)
	r := s.start(t)
	write := s.share(t)
	read := s.share(t, readOnly)
	writer := r.connect(t, write)
	reader := r.connect(t, read)

	s.Resize(t, s.db, s.Settings.Tiers.Free.StorageBytes+1)
	r.review(t)
	writer.requireEnded(t, "quota has changed")
	lowered := r.connect(t, write)
	assert.Equal(t, refusal+" The database's owner is over quota.", lowered.ask("write"))
	assert.Equal(t, refusal, r.connect(t, read).ask("write"), "the quota is not why a read grant cannot write")

	s.Resize(t, s.db, 0)
	r.review(t)
	lowered.requireEnded(t, "quota has changed")
	assert.Equal(t, "ok", r.connect(t, write).ask("write"))
	assert.Equal(t, "ok", reader.ask("read 1"))
}

func TestSessionsOutliveTheStoreByTenSeconds(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	c := r.connect(t, s.share(t))
	longAgo := time.Now().Add(-10 * time.Second)
	assert.WithinRange(t, r.WatchOnce(t.Context(), longAgo), longAgo.Add(10*time.Second), time.Now())

	s.Store.Close()
	lately := time.Now()
	assert.Equal(t, lately, r.WatchOnce(t.Context(), lately), "a round that fails confirms nothing")
	assert.Equal(t, "ok", c.ask("read 1"))

	r.WatchOnce(t.Context(), longAgo)
	c.requireEnded(t, "cannot confirm this grant")
}

func TestAGrantExpiresEvenWhileTheStoreFails(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	c := r.connect(t, p)
	bystander := r.connect(t, s.share(t))

	s.Store.Close()
	r.ExpireInMemory(p.ID)
	r.review(t)
	c.requireEnded(t, "cannot confirm this grant")
	assert.Equal(t, "ok", bystander.ask("read 1"))
}

func TestRevokingEndsSessionsEvenIfTheLogsSizeCannotBeRead(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	c := r.connect(t, p)

	mend := s.breakTable(t, "log_usage")
	defer mend()
	s.revoke(t, p)
	r.review(t)
	c.requireEnded(t, "revoked")
}
