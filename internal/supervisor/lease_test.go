package supervisor

import (
	"os"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLeaseStopsASurvivorCleanly(t *testing.T) {
	t.Parallel()
	at := site{home: t.TempDir()}
	first, err := takeLease(t.Context(), at)
	require.NoError(t, err)
	self := account{uid: os.Geteuid(), gid: os.Getegid()}
	sleep := command{path: "sleep", args: []string{"60"}, stop: syscall.SIGTERM}
	survivor, err := spawn(sleep, at, self, first)
	require.NoError(t, err)
	defer survivor.end()
	first.close()

	second, err := takeLease(t.Context(), at)
	require.NoError(t, err)
	defer second.close()
	<-survivor.exited
	assert.Equal(t, "signal: terminated", survivor.status())
}
