package supervisor_test

import (
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

const loopback = "127.0.0.1"

var quiet = slog.New(slog.DiscardHandler)

func open(t *testing.T, path string) *supervisor.Dir {
	t.Helper()
	dir, err := supervisor.Open(path, quiet)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, dir.Close()) })
	return dir
}

func occupyPort(t *testing.T) int {
	t.Helper()
	l, err := net.Listen("tcp", loopback+":0")
	require.NoError(t, err)
	t.Cleanup(func() { l.Close() })
	return l.Addr().(*net.TCPAddr).Port
}

func TestSecondOpenIsRefused(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "not", "yet")
	first := open(t, path)

	_, err := supervisor.Open(path, quiet)
	require.ErrorIs(t, err, supervisor.ErrInUse)
	require.ErrorContains(t, err, "CUBBY_DATA")

	require.NoError(t, first.Close())
	assert.Equal(t, first.Store().URL(), open(t, path).Store().URL())
}

func TestDamagedStateIsReportedAndKept(t *testing.T) {
	t.Parallel()
	path := t.TempDir()
	state := filepath.Join(path, "state.json")
	require.NoError(t, os.WriteFile(state, []byte("{broken"), 0o600))

	_, err := supervisor.Open(path, quiet)
	require.ErrorContains(t, err, "state.json is damaged")
	content, err := os.ReadFile(state)
	require.NoError(t, err)
	assert.Equal(t, "{broken", string(content))
}

func TestPortsAreDistinctAndRemembered(t *testing.T) {
	t.Parallel()
	path := t.TempDir()
	dir := open(t, path)
	port := func(name string, preferred int) int {
		port, err := dir.Port(name, loopback, preferred)
		assert.NoError(t, err)
		return port
	}
	taken := occupyPort(t)
	free := testserver.FreePort(t)
	assert.NotContains(t, []int{0, taken}, port("displaced", taken))

	ports := make([]int, 8)
	var choosing sync.WaitGroup
	for i := range ports {
		choosing.Go(func() { ports[i] = port(fmt.Sprint(i), free) })
	}
	choosing.Wait()
	assert.Contains(t, ports, free)

	require.NoError(t, dir.Close())
	dir = open(t, path)
	for i, want := range ports {
		assert.Equal(t, want, port(fmt.Sprint(i), taken))
		assert.NotContains(t, ports[:i], want)
	}
}
