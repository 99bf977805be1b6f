package supervisor

import (
	"errors"
	"os"
	"syscall"
	"time"
)

const pollInterval = 20 * time.Millisecond

var errLockHeld = errors.New("another process holds the lock")

// lockWithin takes f's lock, or fails with errLockHeld if someone else holds it for all of patience.
func lockWithin(f *os.File, patience time.Duration) error {
	deadline := time.Now().Add(patience)
	for {
		err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return os.NewSyscallError("flock", err) // This is nil if err is.
		}
		if time.Now().After(deadline) {
			return errLockHeld
		}
		time.Sleep(pollInterval)
	}
}
