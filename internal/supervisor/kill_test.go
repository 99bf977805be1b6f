package supervisor_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// The test binary doubles as a Cubby that can be killed.
func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == "supervise" {
		supervise(os.Args[2], os.Args[3])
		return
	}
	m.Run()
}

func supervise(name, path string) {
	dir, err := supervisor.Open(path, quiet)
	if err != nil {
		log.Fatal(err)
	}
	defer dir.Close()
	s := kinds[name].server(dir, supervisor.Listen{})
	if err := s.Start(context.Background()); err != nil {
		log.Print(err)
		return
	}
	fmt.Println(s.PID(), s.URL())
	_, _ = io.Copy(io.Discard, os.Stdin) // It ends with the test.
}

type supervisorProcess struct {
	cmd    *exec.Cmd
	output io.Reader
}

func startSupervisor(t *testing.T, name, path string) supervisorProcess {
	t.Helper()
	cmd := exec.Command(os.Args[0], "supervise", name, path)
	cmd.Stderr = os.Stderr
	input, err := cmd.StdinPipe()
	require.NoError(t, err)
	output, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { input.Close() })
	return supervisorProcess{cmd: cmd, output: bufio.NewReader(output)}
}

func (s supervisorProcess) ready(t *testing.T) (pid int, url string) {
	t.Helper()
	_, err := fmt.Fscan(s.output, &pid, &url)
	require.NoError(t, err)
	return pid, url
}

func (s supervisorProcess) kill(t *testing.T) {
	t.Helper()
	require.NoError(t, s.cmd.Process.Kill())
	require.ErrorContains(t, s.cmd.Wait(), "killed")
}

// awaitInitialising returns once a server has begun to make its data.
func awaitInitialising(t *testing.T, path, name string) {
	t.Helper()
	require.Eventually(t, func() bool {
		files, _ := os.ReadDir(filepath.Join(path, name, "data.new"))
		return len(files) > 0
	}, patience, poll)
}

func TestStartAfterKill(t *testing.T) {
	t.Parallel()
	eachKind(t, func(t *testing.T, name string, k kind) {
		path := testserver.TempDir(t)

		initialising := startSupervisor(t, name, path)
		awaitInitialising(t, path, name)
		initialising.kill(t)
		assert.NoDirExists(t, filepath.Join(path, name, "data"))

		serving := startSupervisor(t, name, path)
		_, url := serving.ready(t)
		k.writeRow(t, url)
		serving.kill(t)

		// This server is hung when its supervisor dies.
		hung := startSupervisor(t, name, path)
		pid, _ := hung.ready(t)
		require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP))
		hung.kill(t)

		// Killed together, they leave a pid file and a socket behind.
		both := startSupervisor(t, name, path)
		pid, _ = both.ready(t)
		require.NoError(t, both.cmd.Process.Signal(syscall.SIGSTOP))
		require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
		both.kill(t)

		s := k.server(open(t, path), supervisor.Listen{})
		require.NoError(t, s.Start(t.Context()))
		k.requireRow(t, s.URL())
	})
}

func TestCancelledStartLeavesNothingHalfMade(t *testing.T) {
	t.Parallel()
	path := testserver.TempDir(t)
	store := open(t, path).Store()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := make(chan error, 1)
	go func() { result <- store.Start(ctx) }()
	awaitInitialising(t, path, "store")

	cancel()
	require.ErrorIs(t, <-result, context.Canceled)
	assert.False(t, supervisor.HasStore(path))
}
