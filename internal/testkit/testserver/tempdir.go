package testserver

import (
	"errors"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

// TempDir is like t.TempDir, but the account that servers run as under root can reach it.
func TempDir(t testing.TB) string {
	t.Helper()
	path, err := MakeTempDir()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(path)) })
	return path
}

// MakeTempDir is TempDir for TestMain. The caller removes the directory.
func MakeTempDir() (string, error) {
	parent := os.Getenv("CUBBY_TEST_DIR")
	if parent == "" && os.Geteuid() == 0 {
		parent = "/tmp" // Root's TMPDIR may be private.
	}
	path, err := os.MkdirTemp(parent, "cubby-test-")
	if err != nil {
		return "", err
	}
	if err := os.Chmod(path, 0o711); err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return path, nil
}
