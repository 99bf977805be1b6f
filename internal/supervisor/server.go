package supervisor

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	minRestartDelay = 100 * time.Millisecond
	maxRestartDelay = 15 * time.Second
	// stableAfter is how long a server must run for its next crash to count as a first one.
	stableAfter = time.Minute
)

// Server is one supervised database server. Its methods are safe for concurrent use.
type Server struct {
	site   site
	engine engine
	log    *slog.Logger

	current atomic.Pointer[process]

	mu     sync.Mutex
	cancel context.CancelFunc
	// done is closed when the latest Start's supervisor has ended.
	done chan struct{}
}

// URL is the admin URL, over the private unix socket. It is valid before Start.
func (s *Server) URL() string { return s.engine.url(s.site) }

// Start initialises the server if needed and returns once it is ready. From then until Stop it is
// restarted whenever it dies: ctx bounds only the start. After a failure or Stop, Start may be
// called again.
func (s *Server) Start(ctx context.Context) error {
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done, err := s.begin(cancel)
	if err != nil {
		cancel()
		return err
	}
	detach := context.AfterFunc(ctx, cancel)
	p, err := s.launch(life)
	if !detach() {
		if err == nil {
			p.end()
		}
		err = ctx.Err()
	}
	if err != nil {
		cancel()
		close(done)
		return fmt.Errorf("cannot start %s: %w", s.title(), err)
	}
	go func() {
		defer close(done)
		s.supervise(life, p)
	}()
	return nil
}

func (s *Server) begin(cancel context.CancelFunc) (chan struct{}, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done != nil {
		select {
		case <-s.done:
		default:
			return nil, errors.New(s.title() + " is already running")
		}
	}
	s.cancel, s.done = cancel, make(chan struct{})
	return s.done, nil
}

// Stop shuts the server down cleanly and waits for it. It does nothing to one that is not running.
func (s *Server) Stop() {
	s.mu.Lock()
	cancel, done := s.cancel, s.done
	s.mu.Unlock()
	if cancel != nil {
		cancel()
		<-done
	}
}

// PID is the id of the server's main process, or 0 while there is none.
func (s *Server) PID() int {
	if p := s.current.Load(); p != nil && !p.hasExited() {
		return p.pid
	}
	return 0
}

// Signal sends sig to every process of the server.
func (s *Server) Signal(sig syscall.Signal) {
	if pid := s.PID(); pid != 0 {
		signalFamily(pid, s.site.file(leaseFile), sig)
	}
}

func (s *Server) title() string {
	if s.site.name == storeName {
		return "the store's " + s.engine.product()
	}
	return s.engine.product()
}

func (s *Server) supervise(ctx context.Context, p *process) {
	delay := minRestartDelay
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
			delay = minRestartDelay
		}
		for p = nil; p == nil; delay = min(2*delay, maxRestartDelay) {
			select {
			case <-ctx.Done():
				return
			case <-time.After(delay):
			}
			var err error
			if p, err = s.launch(ctx); err != nil && ctx.Err() == nil {
				s.log.Error("cannot restart server; will try again", "error", err)
			}
		}
		s.log.Info("server is running again")
	}
}
