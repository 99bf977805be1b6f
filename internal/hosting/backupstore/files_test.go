package backupstore

import (
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
)

func TestAFullDiskLeavesEarlierBackupsAndNoPart(t *testing.T) {
	s := &Shelf{policy: Policy{Dir: t.TempDir()}}
	dump := func(w io.Writer) error {
		_, err := io.WriteString(w, "rows")
		return err
	}
	earlier, next := s.path(id.New(), backupSuffix), s.path(id.New(), backupSuffix)
	_, err := s.write(earlier, dump)
	require.NoError(t, err)

	require.NoError(t, os.Symlink("/dev/full", next+partSuffix))
	_, err = s.write(next, dump)
	assert.ErrorContains(t, err, "disk for backups is full")
	left, err := os.ReadDir(s.policy.Dir)
	require.NoError(t, err)
	assert.Len(t, left, 1)
	assert.FileExists(t, earlier)
}
