package tool

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestAMissingProgramIsNamedWithWhatFailsAndTheFix(t *testing.T) {
	assert.Empty(t, Lacks(t.Context(), engine.Postgres, 0))

	const invented engine.Kind = "invented"
	needs[invented] = []need{{name: "mariadb-dump"}, {name: "mariadb-absent", purpose: "Backups"}}
	lacks := Lacks(t.Context(), invented, 0)
	require.Len(t, lacks, 1)
	assert.Equal(t, "mariadb-absent", lacks[0].Program)
	assert.Contains(t, lacks[0].Advice, "Backups fail, because mariadb-absent is not installed; install")
}
