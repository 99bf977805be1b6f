package durable_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/durable"
)

func assertContent(t *testing.T, want, path string) {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, want, string(content))
}

func TestWriteFileReplacesTheFileAndACrashedDraft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o644))
	require.NoError(t, os.WriteFile(path+".new", []byte("what a crash left behind"), 0o600))

	require.NoError(t, durable.WriteFile(path, []byte("new")))
	assertContent(t, "new", path)
	assert.NoFileExists(t, path+".new")
}

func TestWriteFileMakesAPrivateFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	require.NoError(t, durable.WriteFile(path, []byte("secret")))
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}

func TestFailedWriteKeepsTheOldContent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state")
	require.NoError(t, durable.WriteFile(path, []byte("old")))
	// A directory in the draft's place makes the write fail, even for root.
	require.NoError(t, os.Mkdir(path+".new", 0o700))

	require.Error(t, durable.WriteFile(path, []byte("new")))
	assertContent(t, "old", path)
}
