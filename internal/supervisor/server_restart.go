package supervisor

import (
	"context"
	"time"
)

const (
	minRestartDelay = 100 * time.Millisecond
	maxRestartDelay = 15 * time.Second
	// stableAfter is how long a server must run for its next crash to count as a first one.
	stableAfter = time.Minute
)

// supervise restarts the server whenever it dies, and stops it when ctx ends.
func (s *Server) supervise(ctx context.Context, p *process) {
	pause := backoff{delay: minRestartDelay}
	for {
		since := time.Now()
		select {
		case <-ctx.Done():
			p.end()
			return
		case <-p.exited:
		}
		s.log.Error("server stopped unexpectedly; restarting it", "status", p.status(), "log", p.output.path)
		if time.Since(since) > stableAfter {
			pause.delay = minRestartDelay
		}
		p = s.relaunch(ctx, &pause)
		if p == nil {
			return
		}
		s.log.Info("server is running again")
	}
}

// relaunch tries until the server is ready. It returns nil if ctx ends first.
func (s *Server) relaunch(ctx context.Context, pause *backoff) *process {
	for pause.wait(ctx) {
		p, err := s.launch(ctx)
		if err == nil {
			return p
		}
		if ctx.Err() == nil {
			s.log.Error("cannot restart server; will try again", "error", err)
		}
	}
	return nil
}

// backoff is a pause that doubles each time, up to maxRestartDelay.
type backoff struct{ delay time.Duration }

// wait reports false if ctx ends before the pause does.
func (b *backoff) wait(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(b.delay):
	}
	b.delay = min(2*b.delay, maxRestartDelay)
	return true
}
