package program

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheOldestProgramThatCanReadTheServerIsChosen(t *testing.T) {
	// The first number in a path is taken for its version, so the temporary directory's own name is left out.
	t.Chdir(t.TempDir())
	install := func(dir, version string) {
		require.NoError(t, os.MkdirAll(dir, 0o755))
		script := "#!/bin/sh\necho 'pg_fake (PostgreSQL) " + version + "'\n"
		require.NoError(t, os.WriteFile(filepath.Join(dir, "pg_fake"), []byte(script), 0o755))
	}
	install("pg/14/bin", "14.2")
	install("pg/16/bin", "16.1")
	install("pg/17/bin", "17.0")
	install("own", "18.3")
	const here = "/proc/self/cwd/"
	usual := versionedDirs
	t.Cleanup(func() { versionedDirs = usual })
	versionedDirs = []string{here + "pg/*/bin"}
	t.Setenv("PATH", here+"own")

	for server, want := range map[int]string{13: "pg/14/bin", 15: "pg/16/bin", 16: "pg/16/bin", 17: "pg/17/bin", 18: "own"} {
		path, err := FindFor(t.Context(), "pg_fake", server)
		require.NoError(t, err)
		assert.Equal(t, here+want, filepath.Dir(path), server)
	}
	_, err := FindFor(t.Context(), "pg_fake", 19)
	const fix = "; install the client programs of PostgreSQL 19"
	require.ErrorContains(t, err, "pg_fake is version 18, and the server is version 19"+fix)
	_, err = FindFor(t.Context(), "pg_absent", 19)
	require.ErrorContains(t, err, "pg_absent is not installed"+fix)
}
