package supervisor

import (
	"os"
	"path/filepath"
	"strings"
)

const (
	// A socket's path ends at 107 bytes on Linux and at 103 on macOS.
	maxSocketPath = 103
	longestSocket = "/postgres/run/.s.PGSQL.65535.lock"

	spareSocketParent = "/tmp" // Not TMPDIR, which can itself be long or private.
	spareSocketPrefix = "cubby-sockets-"
)

// socketRoot makes a short directory for the sockets if they cannot live under dir, and is
// otherwise empty. It keeps the remembered one where it can, so that URLs stay the same.
func socketRoot(dir, remembered string) (string, error) {
	// PostgreSQL and its clients read a comma as the end of one directory in a list.
	if len(dir+longestSocket) <= maxSocketPath && !strings.ContainsAny(dir, `,"`) {
		return "", nil
	}
	root, err := remembered, error(nil)
	if !reclaimSocketRoot(root) {
		if root, err = os.MkdirTemp(spareSocketParent, spareSocketPrefix); err != nil {
			return "", err
		}
	}
	return root, allowPassage(root)
}

// reclaimSocketRoot refuses a name that another user has taken since it was last ours.
func reclaimSocketRoot(root string) bool {
	if filepath.Dir(root) != spareSocketParent || !strings.HasPrefix(filepath.Base(root), spareSocketPrefix) {
		return false
	}
	if os.Mkdir(root, 0o700) == nil {
		return true
	}
	info, err := os.Lstat(root)
	return err == nil && info.IsDir() && ownerOf(info).uid == os.Geteuid()
}
