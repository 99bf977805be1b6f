package ferret

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
)

const (
	socketParent = "/tmp" // Not TMPDIR, which can be too long for a socket's path.
	socketPrefix = "cubby-ferret-"
)

// socketDir holds one child's socket, and only Cubby's user can enter it. Its lock, which dies
// with Cubby, tells it from a leftover.
type socketDir struct{ locked *os.File }

func newSocketDir() (socketDir, error) {
	var err error
	// Another Cubby's sweep can take a directory in the instant before it is locked.
	for range 3 {
		var path string
		if path, err = os.MkdirTemp(socketParent, socketPrefix); err != nil {
			break
		}
		var dir socketDir
		if dir, err = lockSocketDir(path); err == nil {
			return dir, nil
		}
		_ = os.Remove(path) // The sweep may have been first.
	}
	return socketDir{}, err
}

func lockSocketDir(path string) (socketDir, error) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_DIRECTORY|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return socketDir{}, err
	}
	if err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err == nil {
		err = checkOurs(path)
	}
	if err != nil {
		return socketDir{}, errors.Join(err, file.Close())
	}
	return socketDir{locked: file}, nil
}

func checkOurs(path string) error {
	var stat syscall.Stat_t
	if err := syscall.Lstat(path, &stat); err != nil {
		return err
	}
	if int(stat.Uid) != os.Geteuid() {
		return os.ErrPermission
	}
	return nil
}

func (d socketDir) socket() string { return filepath.Join(d.locked.Name(), "socket") }

// remove leaves what it cannot delete to the next sweep.
func (d socketDir) remove() {
	_ = os.Remove(d.socket())
	_ = os.Remove(d.locked.Name())
	_ = d.locked.Close()
}

// sweepSocketDirs removes what a killed Cubby left behind.
func sweepSocketDirs() {
	paths, _ := filepath.Glob(filepath.Join(socketParent, socketPrefix+"*")) // Only a bad pattern fails.
	for _, path := range paths {
		if dir, err := lockSocketDir(path); err == nil {
			dir.remove()
		}
	}
}
