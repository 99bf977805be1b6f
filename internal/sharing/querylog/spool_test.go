package querylog

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWritersWaitForAFullSegmentToShip(t *testing.T) {
	spool := &Spool{dir: t.TempDir(), rotated: make(chan struct{}), full: make(chan struct{}, 1)}
	require.NoError(t, spool.Write(t.Context(), Record{Data: make([]byte, segmentBytes)}))

	written := make(chan error, 1)
	go func() { written <- spool.Write(t.Context(), Record{}) }()
	<-spool.full
	assert.Empty(t, written)

	assert.FileExists(t, spool.rotate())
	assert.NoError(t, <-written)
	assert.FileExists(t, spool.rotate())
}
