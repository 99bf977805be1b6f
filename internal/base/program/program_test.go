package program_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/program"
)

func TestFindProgram(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"initdb", "psql", "pg_dump", "mariadbd", "mariadb", "mariadb-dump"} {
		path, err := program.Find(name)
		require.NoError(t, err)
		assert.Equal(t, name, filepath.Base(path))
	}
	_, err := program.Find("mariadb-absent")
	assert.ErrorContains(t, err, "mariadb-absent is not installed; install")
}

func TestChildrenInheritNoSettings(t *testing.T) {
	t.Setenv("CUBBY_SECRET_KEY", "hidden")
	t.Setenv("PGOPTIONS", "hidden")
	for _, variable := range program.Env() {
		assert.NotContains(t, variable, "hidden")
	}
}

func TestChildrenTrustTheAuthoritiesThatCubbyDoes(t *testing.T) {
	t.Setenv("SSL_CERT_FILE", "/etc/own.pem")
	t.Setenv("SSL_CERT_DIR", "/etc/own")
	assert.Subset(t, program.Env(), []string{"SSL_CERT_FILE=/etc/own.pem", "SSL_CERT_DIR=/etc/own"})
}
