package supervisor

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

const pollInterval = 20 * time.Millisecond

func resolve(path string) (string, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(abs)
}

// makeDirs makes path and its missing parents, private but for the servers' passage.
func makeDirs(path string) error {
	path = filepath.Clean(path)
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if parent := filepath.Dir(path); parent != path {
		if err := makeDirs(parent); err != nil {
			return err
		}
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, os.ErrExist) {
		return err
	}
	return allowPassage(path)
}

// allowPassage lets the servers' account pass through a directory of root's without listing it.
func allowPassage(path string) error {
	info, err := os.Stat(path)
	if err != nil || !isRoot() || info.Mode()&0o011 == 0o011 {
		return err
	}
	return os.Chmod(path, info.Mode()|0o011)
}

// lockWithin takes f's lock, or reports false if someone else holds it for all of patience.
func lockWithin(f *os.File, patience time.Duration) (bool, error) {
	deadline := time.Now().Add(patience)
	for {
		err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err == nil, os.NewSyscallError("flock", err)
		}
		if time.Now().After(deadline) {
			return false, nil
		}
		time.Sleep(pollInterval)
	}
}

func ownerOf(info os.FileInfo) account {
	stat := info.Sys().(*syscall.Stat_t)
	return account{uid: int(stat.Uid), gid: int(stat.Gid)}
}
