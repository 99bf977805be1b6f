package gateway_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

func TestEveryStatementIsLoggedWithItsOutcome(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	p := s.share(t, readOnly)
	c := r.connect(t, p)
	require.Equal(t, "ok", c.ask("read 2;read 1"))
	refusal := c.ask("write")
	c.leave(t)
	r.stop()

	connections := s.connections(t)
	require.Len(t, connections, 1)
	connection := connections[0]
	assert.Equal(t, p.ID, connection.GrantID)
	assert.Equal(t, "127.0.0.1", connection.SourceIP)
	assert.EqualValues(t, 3, connection.Queries)
	assert.EqualValues(t, 3*rowBytes, connection.BytesTransferred)
	assert.NotNil(t, connection.DisconnectedAt)

	queries := s.queries(t)
	require.Len(t, queries, 3)
	for i, text := range []string{"read 2", "read 1", "write"} {
		assert.Equal(t, text, queries[i].Text)
		assert.Equal(t, connection.ID, queries[i].ConnectionID)
		assert.NotNil(t, queries[i].DurationMS)
	}
	assert.Equal(t, new(int64(2)), queries[0].RowsAffected)
	assert.Equal(t, 2, queries[0].RowsCaptured)
	assert.Empty(t, queries[0].Error)
	assert.Nil(t, queries[2].RowsAffected)
	assert.Equal(t, refusal, queries[2].Error)
}

func TestAGrantMayKeepItsRowsOutOfTheLog(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	c := r.connect(t, s.share(t, func(req *grant.Request) { req.CaptureRows = false }))
	require.Equal(t, "ok", c.ask("read 2"))
	r.review(t)
	require.Equal(t, "ok", c.ask("read 2"))
	r.stop()

	queries := s.queries(t)
	require.Len(t, queries, 2)
	for _, q := range queries {
		assert.Equal(t, new(int64(2)), q.RowsAffected)
		assert.Zero(t, q.RowsCaptured)
	}
}

func TestTheLogKeepsOnlySoMuchOfAStatement(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	long := strings.Repeat("x", querylog.MaxTextBytes+1)
	begun, err := r.connect(t, s.share(t)).link.session.Begin(gateway.Request{Text: long, Parameters: []byte(long)})
	require.NoError(t, err)
	begun[0].Finish(-1, long)
	r.stop()

	logged := s.queries(t)[0]
	assert.Equal(t, fmt.Sprintf("… (%d bytes in all)", len(long)), logged.Text[1<<20:])
	assert.Equal(t, 256<<10, len(logged.Parameters))
	assert.Equal(t, 4<<10, len(logged.Error))
}

func TestNothingRunsThatCannotBeLogged(t *testing.T) {
	s := newSharing(t)
	r := s.start(t)
	require.NoError(t, os.RemoveAll(r.spoolDir))
	c := r.connect(t, s.share(t))

	assert.NotEqual(t, "running", c.ask("wait"))
	c.requireEnded(t, "cannot write its log")
}
