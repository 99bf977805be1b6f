package supervisor_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// BenchmarkStart times the store and both tenant servers, started side by side.
func BenchmarkStart(b *testing.B) {
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			startAll(b, testserver.TempDir(b))
		}
	})
	b.Run("later", func(b *testing.B) {
		path := testserver.TempDir(b)
		startAll(b, path)
		for b.Loop() {
			startAll(b, path)
		}
	})
}

func startAll(b *testing.B, path string) {
	dir, err := supervisor.Open(path, quiet)
	require.NoError(b, err)
	var socketOnly supervisor.Listen
	var starting sync.WaitGroup
	for _, s := range []*supervisor.Server{dir.Store(), dir.Postgres(socketOnly), dir.MariaDB(socketOnly)} {
		starting.Go(func() { assert.NoError(b, s.Start(b.Context())) })
	}
	starting.Wait()
	b.StopTimer()
	require.NoError(b, dir.Close())
	b.StartTimer()
}
