package supervisor

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLogStaysBounded(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log := &logFile{path: filepath.Join(dir, "server.log")}
	defer log.close()
	chunk := append(bytes.Repeat([]byte("noise\n"), 10_000), "last words\n"...)
	for range 3 * maxLogSize / len(chunk) {
		_, err := log.Write(chunk)
		require.NoError(t, err)
	}

	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, files, 2)
	for _, file := range files {
		info, err := file.Info()
		require.NoError(t, err)
		assert.LessOrEqual(t, info.Size(), int64(maxLogSize))
	}
	assert.ErrorContains(t, log.explain(errors.New("failed")), "noise\n  last words")
}
