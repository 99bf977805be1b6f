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
	// leaseGrace covers processes that are leaving by themselves.
	leaseGrace   = 100 * time.Millisecond
	killPatience = 5 * time.Second
)

// lease is a locked file that a server's processes inherit. The kernel frees the lock when the
// last of them ends, so unlike a pid file it cannot mistake a zombie or a reused pid for a server.
type lease struct {
	// file is read-only, or the server could choose whom Cubby signals.
	file *os.File
	// leader and stop describe the process that had the lease last; leader is 0 if none has.
	leader int
	stop   syscall.Signal
}

// takeLease ends whatever survives of the site's last run. The caller closes the lease once a new
// process has inherited it.
func takeLease(ctx context.Context, at site) (*lease, error) {
	f, err := os.OpenFile(at.file(leaseFile), os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	l := &lease{file: f}
	if _, err := fmt.Fscan(io.LimitReader(f, 64), &l.leader, &l.stop); err != nil {
		l.leader, l.stop = 0, syscall.SIGTERM
	}
	if err := l.evictSurvivors(ctx); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *lease) evictSurvivors(ctx context.Context) error {
	if locked, err := lockWithin(l.file, leaseGrace); locked || err != nil {
		return err
	}
	askToStop(l.leader, l.file.Name(), l.stop)
	// Workers whose leader has died have nobody to stop them cleanly, so they get no time.
	for deadline := time.Now().Add(stopPatience); l.leaderRuns() && time.Now().Before(deadline); {
		if locked, err := lockWithin(l.file, leaseGrace); locked || err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	signalFamily(l.leader, l.file.Name(), syscall.SIGKILL)
	if locked, err := lockWithin(l.file, killPatience); locked || err != nil {
		return err
	}
	return fmt.Errorf("processes from its last run will not end; find them with: fuser -v %q", l.file.Name())
}

func (l *lease) leaderRuns() bool {
	return l.leader > 1 && !errors.Is(syscall.Kill(l.leader, 0), syscall.ESRCH)
}

func (l *lease) record(leader int, stop syscall.Signal) error {
	return os.WriteFile(l.file.Name(), fmt.Appendf(nil, "%d %d\n", leader, stop), 0o600)
}

func (l *lease) close() { l.file.Close() }
