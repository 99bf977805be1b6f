package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"
)

const (
	leaseFile = "lease"
	// maxLeaseBytes is room enough for the file's content, which is a pid and a signal's number.
	maxLeaseBytes = 64
	// leaseGrace is how long to wait for processes that are ending by themselves.
	leaseGrace   = 100 * time.Millisecond
	killPatience = 5 * time.Second
)

// lease is a locked file that a server's processes inherit. The kernel frees the lock when the
// last of them ends, so unlike a pid file it cannot mistake a zombie or a reused pid for a server.
type lease struct {
	// file is open for reading only. A server that could write to it could choose whom Cubby signals.
	file *os.File
	// leader is the main process that had the lease last, or 0 if none has.
	leader int
	// stop is the signal that asks the leader to end cleanly.
	stop syscall.Signal
}

// takeLease ends whatever survives of the site's last run. The caller closes the lease once a new
// process has inherited it.
func takeLease(ctx context.Context, at site) (*lease, error) {
	f, err := os.OpenFile(at.file(leaseFile), os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	l := &lease{file: f}
	if _, err := fmt.Fscan(io.LimitReader(f, maxLeaseBytes), &l.leader, &l.stop); err != nil {
		l.leader = 0
		l.stop = syscall.SIGTERM
	}
	if err := l.evictSurvivors(ctx); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// evictSurvivors gets the lock: by waiting a moment, then by asking, and at last by killing.
func (l *lease) evictSurvivors(ctx context.Context) error {
	if err := lockWithin(l.file, leaseGrace); !errors.Is(err, errLockHeld) {
		return err
	}
	askToStop(l.leader, l.file.Name(), l.stop)
	if err := l.lockOnceStopped(ctx); !errors.Is(err, errLockHeld) {
		return err
	}
	signalFamily(l.leader, l.file.Name(), syscall.SIGKILL)
	if err := lockWithin(l.file, killPatience); !errors.Is(err, errLockHeld) {
		return err
	}
	return fmt.Errorf("processes from its last run will not end; find them with: fuser -v %q", l.file.Name())
}

// lockOnceStopped waits for a clean stop, and fails with errLockHeld if none comes. It waits only
// while the leader runs: workers whose leader has died have nobody to stop them cleanly.
func (l *lease) lockOnceStopped(ctx context.Context) error {
	deadline := time.Now().Add(stopPatience)
	for l.leaderRuns() && time.Now().Before(deadline) {
		if err := lockWithin(l.file, leaseGrace); !errors.Is(err, errLockHeld) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return errLockHeld
}

func (l *lease) leaderRuns() bool {
	return l.leader > 1 && !errors.Is(syscall.Kill(l.leader, 0), syscall.ESRCH)
}

// record tells the next holder of the lease whom to stop, and how.
func (l *lease) record(leader int, stop syscall.Signal) error {
	return os.WriteFile(l.file.Name(), fmt.Appendf(nil, "%d %d\n", leader, stop), 0o600)
}

func (l *lease) close() { l.file.Close() }
