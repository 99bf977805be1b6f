package supervisor

import (
	"os"
	"path/filepath"
	"strings"
)

const (
	// maxSocketPath is the limit of macOS, in bytes. Linux allows 107.
	maxSocketPath = 103
	// longestSocket is the most that a server adds to the path of the data directory.
	longestSocket = "/postgres/run/.s.PGSQL.65535.lock"

	// shortSocketParent is not TMPDIR, which can itself be long or private.
	shortSocketParent = "/tmp"
	shortSocketPrefix = "cubby-sockets-"
)

// socketRoot is empty if the sockets can live under dir, and otherwise a directory with a short
// path that it makes for them.
func socketRoot(dir, remembered string) (string, error) {
	// PostgreSQL and its clients read a comma as the end of one directory in a list.
	if len(dir+longestSocket) <= maxSocketPath && !strings.ContainsAny(dir, `,"`) {
		return "", nil
	}
	root, err := shortSocketRoot(remembered)
	if err != nil {
		return "", err
	}
	if err := allowPassage(root); err != nil {
		return "", err
	}
	return root, nil
}

// shortSocketRoot keeps the remembered directory where it can, so that URLs stay the same.
func shortSocketRoot(remembered string) (string, error) {
	if reuseSocketRoot(remembered) {
		return remembered, nil
	}
	return os.MkdirTemp(shortSocketParent, shortSocketPrefix)
}

// reuseSocketRoot makes a remembered directory again if it has gone. It reports false if the
// name is not one of Cubby's, or another user has taken it since.
func reuseSocketRoot(root string) bool {
	if filepath.Dir(root) != shortSocketParent || !strings.HasPrefix(filepath.Base(root), shortSocketPrefix) {
		return false
	}
	if os.Mkdir(root, 0o700) == nil {
		return true
	}
	info, err := os.Lstat(root)
	return err == nil && info.IsDir() && ownerOf(info).uid == os.Geteuid()
}
