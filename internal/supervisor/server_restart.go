package supervisor

import (
	"context"
	"fmt"
	"time"
)

const (
	minRestartDelay = 100 * time.Millisecond
	maxRestartDelay = 5 * time.Second
	// stableAfter is how long a server must run for its next crash to count as a first one.
	stableAfter = time.Minute
	// logInterval keeps a server that stays down from filling the log.
	logInterval    = time.Minute
	attendInterval = 500 * time.Millisecond
)

// supervise restarts the server whenever it dies, and stops it when ctx ends. p is nil if it has yet to start.
func (s *Server) supervise(ctx context.Context, p *process) {
	pause := backoff{delay: minRestartDelay}
	for {
		if p == nil {
			p = s.relaunch(ctx, &pause)
		}
		if p == nil {
			return
		}
		since := time.Now()
		s.attend(ctx, p)
		if time.Since(since) > stableAfter {
			pause.delay = minRestartDelay
		}
		p = nil
	}
}

// attend returns once p has exited: by itself, because ctx has ended, or to start again on a port that has come free.
func (s *Server) attend(ctx context.Context, p *process) {
	defer p.end()
	for {
		select {
		case <-ctx.Done():
			return
		case <-p.exited:
			s.log.Error("server stopped unexpectedly; restarting it", "status", p.status(), "log", p.output.path)
			failure := fmt.Errorf("%s stopped unexpectedly (%s), and is starting again", s.title(), p.status())
			s.failure.Store(&failure)
			return
		case <-time.After(attendInterval):
			if err := s.engine.follow(ctx, s.site, p.pid, s.dir.minFree.Load()); err != nil {
				s.log.Debug("cannot fit the server to its disk", "error", err)
			}
			// While the files are gone, the request is for the restart that will follow.
			if hasData, _ := s.site.hasData(); hasData {
				_ = s.site.dropEmptyRequest() // The next round tries again.
			}
			if p.portless != nil && s.site.portProblem() == nil {
				s.log.Info("the server's port is free; restarting it there")
				return
			}
		}
	}
}

// relaunch tries until the server is ready. It returns nil if ctx ends first.
func (s *Server) relaunch(ctx context.Context, pause *backoff) *process {
	var loggedAt time.Time
	for pause.wait(ctx) {
		p, err := s.launch(ctx)
		if err == nil {
			s.log.Info("server is running again")
			return p
		}
		err = s.cannotStart(err)
		if ctx.Err() == nil && time.Since(loggedAt) > logInterval {
			s.log.Error("cannot restart server; will try again", "error", err)
			loggedAt = time.Now()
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
