package supervisor

import (
	"context"
	"os/exec"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAFreePortCanBeReservedWhileOtherServersAreStarting(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	var starting sync.WaitGroup
	defer starting.Wait()
	defer stop()
	starting.Go(func() {
		for ctx.Err() == nil {
			_ = exec.Command("true").Run()
		}
	})

	for range 1500 {
		port, err := FreePort("127.0.0.1")
		require.NoError(t, err)
		release, err := site{name: "postgres", listen: Listen{Host: "127.0.0.1", Port: port}}.reservePort()
		require.NoError(t, err)
		release()
	}
}
