package gateway_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALostDatabaseIsBlamedOnlyIfThereIsNoBetterReason(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	assert.Equal(t, "bye: The database closed the connection.", r.connect(t, p).ask("hang up"))

	c := r.connect(t, p)
	s.revoke(t, p)
	r.review(t)
	assert.ErrorContains(t, c.link.session.Lost(), "revoked")
}

func TestAClientThatLeavesHasItsStatementCancelled(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	c := r.connect(t, s.share(t))
	require.Equal(t, "running", c.ask("wait"))

	c.leave(t)
	assert.True(t, c.wasCancelled())
	r.stop()
	assert.Empty(t, s.connections(t)[0].Error)
	assert.Equal(t, "Interrupted: The client left.", s.queries(t)[0].Error)
}

func TestAPanicCostsOnlyItsOwnConnection(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t)
	bystander := r.connect(t, p)

	assert.Equal(t, "bye: ", r.connect(t, p).ask("panic"))
	assert.Equal(t, "ok", bystander.ask("read 1"))
}

func TestStoppingEndsEveryConnectionAndTellsSessionsWhy(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	silent := r.dial(t)
	c := r.connect(t, s.share(t))

	r.stop()
	c.requireEnded(t, "Cubby is shutting down.")
	assert.Equal(t, "EOF", silent.hear())
	assert.Equal(t, "Cubby is shutting down.", s.connections(t)[0].Error)
}
