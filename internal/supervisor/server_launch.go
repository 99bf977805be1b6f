package supervisor

import (
	"context"
	"errors"
	"fmt"
	"time"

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
	// This comes before anything is written, since the server's folder may be an empty mount point.
	hasData, err := s.findData(ctx)
	if err != nil {
		return nil, err
	}
	if err := moveIntoPlace(s.site); err != nil {
		return nil, err
	}
	binary, err := s.engine.locate(ctx, s.site)
	if err != nil {
		return nil, err
	}
	owner, err := accountFor(s.site.dataDir())
	if err != nil {
		return nil, err
	}
	if !hasData {
		if err := s.initialise(ctx, binary, owner); err != nil {
			return nil, err
		}
	}
	return s.launchOnData(ctx, binary, owner)
}

func (s *Server) launchOnData(ctx context.Context, binary string, owner account) (*process, error) {
	repay := s.dir.reserves.of(s.site.dataDir()).lend()
	defer repay()
	if err := s.recordData(); err != nil {
		return nil, err
	}
	if err := owner.adopt(s.site.dataDir()); err != nil {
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
	s.failure.Store(nil)
	return p, nil
}

// explain adds the end of a process's output to err, without the admin's password.
func (s *Server) explain(p *process, err error) error {
	return secret.Redact(p.output.explain(err), s.site.password)
}

// serve starts the server's process, and does not wait for it to be ready.
func (s *Server) serve(ctx context.Context, binary string, owner account) (*process, error) {
	at := s.site
	lease, err := takeLease(ctx, at)
	if err != nil {
		return nil, err
	}
	defer lease.close()
	portless := at.portProblem()
	if portless != nil && !at.listen.Optional {
		return nil, portless
	}
	if portless != nil {
		at.listen.Host = ""
	}
	if err := at.resetScratch(owner); err != nil {
		return nil, err
	}
	room, err := capacityOf(at)
	if err != nil {
		return nil, err
	}
	// MariaDB would not fail but wait, a minute at a time.
	if room.disk.Total > 0 && room.disk.Free == 0 {
		return nil, fmt.Errorf("the disk under %s is full, and its reserve is used up; free some space", at.home)
	}
	s.temporaryCap.Store(room.temporary())
	c, err := s.engine.serveCommand(ctx, binary, at, room, owner, lease.leader)
	if err != nil {
		return nil, err
	}
	p, err := spawn(c, at, owner, lease)
	if err != nil {
		return nil, err
	}
	p.portless = portless
	return p, nil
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
