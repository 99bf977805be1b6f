package supervisor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/cubbydb/cubby/internal/base/durable"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const (
	// readyPatience is long, because recovery after a crash can take minutes.
	readyPatience = 10 * time.Minute
	probeTimeout  = 10 * time.Second
	// abandonPatience is how long a server that never became ready may take to stop. MariaDB can
	// hang when it is asked to stop while starting, and nobody has used it yet.
	abandonPatience = time.Second
)

// launch takes the server from whatever was left on disk to ready.
func (s *Server) launch(ctx context.Context) (*process, error) {
	binary, err := s.engine.locate(ctx, s.site)
	if err != nil {
		return nil, err
	}
	owner, err := accountFor(s.site.dataDir())
	if err != nil {
		return nil, err
	}
	if err := makeDirs(s.site.home); err != nil {
		return nil, err
	}
	if err := s.ensureData(ctx, binary, owner); err != nil {
		return nil, err
	}
	p, err := s.serve(ctx, binary, owner)
	if err != nil {
		return nil, err
	}
	if err := s.awaitReady(ctx, p); err != nil {
		p.endWithin(abandonPatience)
		return nil, s.explain(p, err)
	}
	s.current.Store(p)
	return p, nil
}

// explain adds the end of a process's output to err, without the admin's password.
func (s *Server) explain(p *process, err error) error {
	return secret.Redact(p.output.explain(err), s.site.password)
}

// ensureData leaves the site with data that belongs to owner.
func (s *Server) ensureData(ctx context.Context, binary string, owner account) error {
	initialised, err := s.site.initialised()
	if err != nil {
		return err
	}
	if initialised {
		return owner.adopt(s.site.dataDir())
	}
	return s.initialise(ctx, binary, owner)
}

// initialise builds new data beside its final place, so that it appears whole or not at all.
func (s *Server) initialise(ctx context.Context, binary string, owner account) error {
	lease, err := takeLease(ctx, s.site)
	if err != nil {
		return err
	}
	defer lease.close()
	releasePort, err := s.site.reservePort()
	if err != nil {
		return err
	}
	defer releasePort()

	s.log.Debug("initialising server", "program", binary)
	if err := s.site.resetScratch(owner); err != nil {
		return err
	}
	draft := s.site.dataDir() + ".new"
	if err := owner.emptyDir(draft); err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	c, err := s.engine.initCommand(binary, s.site, owner, draft)
	if err != nil {
		return err
	}
	if err := s.runToEnd(ctx, c, owner, lease); err != nil {
		return err
	}
	return durable.Rename(draft, s.site.dataDir())
}

func (s *Server) runToEnd(ctx context.Context, c command, owner account, lease *lease) error {
	p, err := spawn(c, s.site, owner, lease)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		p.end()
		return ctx.Err()
	case <-p.exited:
	}
	if p.err != nil {
		return s.explain(p, fmt.Errorf("%s failed: %w", filepath.Base(c.path), p.err))
	}
	return nil
}

// serve starts the server's process, and does not wait for it to be ready.
func (s *Server) serve(ctx context.Context, binary string, owner account) (*process, error) {
	lease, err := takeLease(ctx, s.site)
	if err != nil {
		return nil, err
	}
	defer lease.close()
	// The port is tried first, because this error names the setting and the server's own does not.
	releasePort, err := s.site.reservePort()
	if err != nil {
		return nil, err
	}
	releasePort()
	if err := s.site.resetScratch(owner); err != nil {
		return nil, err
	}
	c, err := s.engine.serveCommand(binary, s.site, owner, lease.leader)
	if err != nil {
		return nil, err
	}
	return spawn(c, s.site, owner, lease)
}

func (s *Server) awaitReady(ctx context.Context, p *process) error {
	giveUp := time.After(readyPatience)
	for {
		probe, cancel := context.WithTimeout(ctx, probeTimeout)
		err := s.engine.secure(probe, s.site)
		cancel()
		if !errors.Is(err, errNotReady) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-p.exited:
			return fmt.Errorf("it stopped while starting (%s)", p.status())
		case <-giveUp:
			return fmt.Errorf("after %s it is %w", readyPatience, err)
		case <-time.After(pollInterval):
		}
	}
}
