package supervisor

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStatementsAreCountedOnlyForTenantsAndWhereTheLibraryIsInstalled(t *testing.T) {
	t.Parallel()
	for binary, library := range map[string]string{
		"usr/lib/postgresql/17/bin/postgres":     "usr/lib/postgresql/17/lib/pg_stat_statements.so",
		"usr/bin/postgres":                       "usr/lib64/pgsql/pg_stat_statements.so",
		"usr/libexec/postgresql17/postgres":      "usr/lib/postgresql17/pg_stat_statements.so",
		"Cellar/postgresql@17/17.2/bin/postgres": "Cellar/postgresql@17/17.2/lib/postgresql/pg_stat_statements.dylib",
	} {
		root := t.TempDir()
		install := func(file string) string {
			path := filepath.Join(root, file)
			require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
			require.NoError(t, os.WriteFile(path, nil, 0o600))
			return path
		}
		installed := install(binary)
		assert.NotContains(t, postgres{forTenants: true}.libraries(installed), "pg_stat_statements")
		install(library)
		assert.Contains(t, postgres{forTenants: true}.libraries(installed), "pg_stat_statements")
		assert.NotContains(t, postgres{}.libraries(installed), "pg_stat_statements")
	}
}

func TestAPostgresBuiltWithoutTLSIsRecognised(t *testing.T) {
	t.Parallel()
	// Such a server prints no name for its TLS library.
	assert.True(t, lacksTLS(t.Context(), "true"))
	assert.False(t, lacksTLS(t.Context(), "false"), "a server that cannot be asked reports its own failure")
}
