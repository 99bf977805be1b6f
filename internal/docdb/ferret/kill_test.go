package ferret

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

const parentVariable = "FERRET_TEST_PARENT"

// actAsParent loses its binary as in an upgrade, starts a child, prints its socket and waits.
func actAsParent(postgresURL string) {
	check := func(err error) {
		if err != nil {
			panic(err)
		}
	}
	if runtime.GOOS == "linux" {
		check(os.Remove(os.Args[0]))
	}
	url, err := dburl.Parse(postgresURL)
	check(err)
	p, err := Open(Options{Postgres: url})
	check(err)
	conn, err := p.Dial(context.Background(), "orphan")
	check(err)
	fmt.Println(conn.RemoteAddr())
	_, _ = io.Copy(io.Discard, os.Stdin)
}

// This test is not parallel: a process forked while the copy is being written would keep it from running.
func TestKilledParentLeavesNothing(t *testing.T) {
	self, err := os.Executable()
	require.NoError(t, err)
	binary, err := os.ReadFile(self)
	require.NoError(t, err)
	private := filepath.Join(t.TempDir(), "cubby")
	require.NoError(t, os.WriteFile(private, binary, 0o700))

	parent := exec.CommandContext(t.Context(), private)
	parent.Env = []string{parentVariable + "=" + pg.SuperURL}
	parent.Stderr = os.Stderr
	_, err = parent.StdinPipe()
	require.NoError(t, err)
	out, err := parent.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, parent.Start())
	socket, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	child := childOf(t, parent.Process.Pid, "orphan")
	require.NotZero(t, child.pid)

	require.NoError(t, parent.Process.Kill())
	require.Error(t, parent.Wait())
	require.Eventually(t, func() bool {
		// The command fails once the child has gone.
		state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(child.pid)).Output()
		return len(state) == 0 || strings.Contains(string(state), "Z")
	}, wait, tick)
	openPool(t, pg, 0)
	require.NoDirExists(t, filepath.Dir(socket))
}
