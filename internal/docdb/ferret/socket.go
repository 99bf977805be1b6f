package ferret

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
)

const (
	// socketParent is not TMPDIR, which can be too long for a socket's path.
	socketParent = "/tmp"
	socketPrefix = "cubby-ferret-"
	// lockAttempts is more than one, because another Cubby's sweep can take a new directory in the
	// instant before it is locked.
	lockAttempts = 3
)

// socketDir holds one child's socket, and only Cubby's user can enter it. It is locked while in
// use. The lock ends with Cubby, so a directory that is not locked is a leftover.
type socketDir struct{ locked *os.File }

func newSocketDir() (socketDir, error) {
	var lockErr error
	for range lockAttempts {
		path, err := os.MkdirTemp(socketParent, socketPrefix)
		if err != nil {
			return socketDir{}, err
		}
		dir, err := lockSocketDir(path)
		if err != nil {
			_ = os.Remove(path) // The sweep may have been first.
			lockErr = err
			continue
		}
		return dir, nil
	}
	return socketDir{}, lockErr
}

func lockSocketDir(path string) (socketDir, error) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_DIRECTORY|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return socketDir{}, err
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return socketDir{}, errors.Join(err, file.Close())
	}
	if err := checkOurs(path); err != nil {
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
