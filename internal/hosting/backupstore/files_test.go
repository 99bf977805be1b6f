package backupstore

import (
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
)

func TestAFullDiskLeavesEarlierFilesAndNoPart(t *testing.T) {
	s := &Shelf{policy: Policy{Dir: t.TempDir()}}
	earlier := id.New()
	_, err := s.WriteUpload(earlier, strings.NewReader("rows"))
	require.NoError(t, err)

	diskFills := iotest.ErrReader(&fs.PathError{Op: "write", Err: syscall.ENOSPC})
	_, err = s.WriteUpload(id.New(), io.MultiReader(strings.NewReader("rows"), diskFills))
	assert.ErrorContains(t, err, "disk for backups is full")
	left, err := os.ReadDir(s.policy.Dir)
	require.NoError(t, err)
	assert.Len(t, left, 1)
	assert.FileExists(t, s.path(earlier, uploadSuffix))
}

func TestAStaleAttemptLeavesItsSuccessorsPartAlone(t *testing.T) {
	s := &Shelf{policy: Policy{Dir: t.TempDir()}}
	backupID := id.New()
	path := s.path(backupID, backupSuffix)
	stale, err := createPart(path)
	require.NoError(t, err)
	require.NoError(t, s.removeFile(backupID))
	successor, err := createPart(path)
	require.NoError(t, err)
	defer successor.discard()

	stale.discard()
	assert.NoError(t, successor.publish())
}
