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
	// readyPatience is long because recovery after a crash can be.
	readyPatience = 10 * time.Minute
	probeTimeout  = 10 * time.Second
)

// errNotReady marks a failure that waiting may cure.
var errNotReady = errors.New("not ready")

// engine is what differs between the kinds of server.
type engine interface {
	product() string
	url(at site) string
	// locate finds a server program that can run the site's data.
	locate(ctx context.Context, at site) (string, error)
	// initCommand prepares the command that fills the empty directory target.
	initCommand(program string, at site, owner account, target string) (command, error)
	// serveCommand prepares the server's command. Nothing is left of the process lastPID.
	serveCommand(program string, at site, owner account, lastPID int) (command, error)
	// secure logs in as the admin and closes what a stock server leaves open.
	secure(ctx context.Context, at site) error
}

// launch takes the server from whatever was left on disk to ready.
func (s *Server) launch(ctx context.Context) (*process, error) {
	program, err := s.engine.locate(ctx, s.site)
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
	if err := s.ensureData(ctx, program, owner); err != nil {
		return nil, err
	}
	p, err := s.serve(ctx, program, owner)
	if err != nil {
		return nil, err
	}
	if err := s.awaitReady(ctx, p); err != nil {
		// MariaDB can hang when it is asked to stop while starting, and nobody has used it yet.
		p.endWithin(time.Second)
		return nil, secret.Redact(p.output.explain(err), s.site.password)
	}
	s.current.Store(p)
	return p, nil
}

// ensureData builds new data beside its final place, so that it appears whole or not at all.
func (s *Server) ensureData(ctx context.Context, program string, owner account) error {
	initialised, err := s.site.initialised()
	if err != nil {
		return err
	}
	if initialised {
		return owner.adopt(s.site.dataDir())
	}
	lease, err := takeLease(ctx, s.site)
	if err != nil {
		return err
	}
	defer lease.close()
	release, err := s.site.reservePort()
	if err != nil {
		return err
	}
	defer release()

	s.log.Debug("initialising server", "program", program)
	draft := s.site.dataDir() + ".new"
	if err := errors.Join(s.site.resetScratch(owner), owner.emptyDir(draft)); err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	c, err := s.engine.initCommand(program, s.site, owner, draft)
	if err != nil {
		return err
	}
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
		return secret.Redact(p.output.explain(fmt.Errorf("%s failed: %w", filepath.Base(c.path), p.err)), s.site.password)
	}
	return durable.Rename(draft, s.site.dataDir())
}

func (s *Server) serve(ctx context.Context, program string, owner account) (*process, error) {
	lease, err := takeLease(ctx, s.site)
	if err != nil {
		return nil, err
	}
	defer lease.close()
	release, err := s.site.reservePort()
	if err != nil {
		return nil, err
	}
	release()
	if err := s.site.resetScratch(owner); err != nil {
		return nil, err
	}
	c, err := s.engine.serveCommand(program, s.site, owner, lease.leader)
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
