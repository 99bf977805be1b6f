package fleet

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// trialTimeout replaces a request's deadline, which a trial may outlast. It leaves room to wait for another trial first.
	trialTimeout = 2 * time.Minute
	// A trial that could not tell is run again after a pause, unless it took long.
	secondTryAfter  = time.Second
	secondTryWithin = 10 * time.Second
)

// Try runs a server's trial for an admin, and gives the server with its result.
func (s *Service) Try(ctx context.Context, by caller.Caller, serverID id.ID) (Status, error) {
	ctx, done := s.fleet.forTrial(ctx)
	defer done()
	status, err := s.Get(ctx, by, serverID)
	if err != nil {
		return Status{}, err
	}
	server, err := s.fleet.Server(serverID, status.Engine)
	if err != nil {
		return Status{}, err
	}
	_, err = s.fleet.Try(ctx, server)
	if problem := server.Problem(); err != nil && problem != nil {
		const format = "The trial could not be run, because the server is not ready: %s"
		return Status{}, fault.New(fault.Unavailable, format, problem).With(fault.CodeEngineUnavailable)
	}
	if err != nil {
		return Status{}, err
	}
	err = s.fleet.store.InTx(ctx, func(tx *store.Tx) error { return record(ctx, tx, by, audit.ServerTried, status.Server) })
	if err != nil {
		return Status{}, err
	}
	return s.Get(ctx, by, serverID)
}

// Try runs a server's trial, and records how it went. It fails only if the trial could not be run.
func (f *Fleet) Try(ctx context.Context, server *Server) (trial.Report, error) {
	var steps trial.Report
	err := f.store.WithLock(ctx, trialLock(server.ID), func(ctx context.Context) (err error) {
		steps, err = f.tryLocked(ctx, server)
		return err
	})
	return steps, err
}

func (f *Fleet) tryLocked(ctx context.Context, server *Server) (trial.Report, error) {
	if err := server.Call(ctx, server.Ready); err != nil {
		return nil, err
	}
	if err := f.store.SetTrialLeftovers(ctx, server.ID, true); err != nil {
		return nil, err
	}
	t := f.trialOn(server.Endpoint)
	t.OnIsolation = func(steps trial.Report) {
		// Creates may be waiting for this. If it is not saved, the whole report follows.
		if !steps.IsUndecided() {
			_ = f.store.SaveIsolation(ctx, server.ID, server.address(), steps)
		}
	}
	steps := runTwiceIfUndecided(ctx, t)

	// Steps that failed because the server went down, or Cubby is stopping, say nothing of how it is set up.
	if len(steps.Failures()) > 0 {
		if err := server.Call(ctx, server.Ready); err != nil {
			return nil, err
		}
	}
	for _, step := range steps.Failures() {
		server.log.WarnContext(ctx, "a server failed its trial", "step", step.Name, "problem", step.Problem, "fix", step.Fix)
	}
	err := f.store.InTx(ctx, func(tx *store.Tx) error { return tx.SaveServerTrial(ctx, server.ID, server.address(), steps) })
	return steps, err
}

// runTwiceIfUndecided tries a second time if the first could not tell, since an election or a lost packet is enough for that.
func runTwiceIfUndecided(ctx context.Context, t trial.Trial) trial.Report {
	started := time.Now()
	steps := t.Run(ctx)
	if steps.IsUndecided() && time.Since(started) < secondTryWithin && wait(ctx, nil, secondTryAfter) {
		return t.Run(ctx)
	}
	return steps
}

func (f *Fleet) trialOn(endpoint Endpoint) trial.Trial {
	return trial.Trial{Kind: endpoint.Kind, Server: endpoint.Engine, Installation: f.installation}
}

func trialLock(serverID id.ID) id.ID { return serverID.For("trial") }

// forTrial gives a request the time that a trial takes. Close cuts that short, and waits until done is called.
func (f *Fleet) forTrial(request context.Context) (ctx context.Context, done func()) {
	f.inTrial.RLock()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(request), trialTimeout)
	stop := context.AfterFunc(f.open, cancel)
	return ctx, func() {
		stop()
		cancel()
		f.inTrial.RUnlock()
	}
}

// forgetOtherTrials forgets what was found of the external server that a local one has replaced in the settings.
func (f *Fleet) forgetOtherTrials(ctx context.Context, serverID id.ID, endpoint Endpoint) error {
	if endpoint.External {
		return nil
	}
	return f.store.ForgetTrialElsewhere(ctx, serverID, endpoint.address())
}

// IsTrialTenant reports whether a name on a server is that of a trial's tenant, which no row in the store accounts for.
func (f *Fleet) IsTrialTenant(name string) bool { return trial.IsTenant(f.installation, name) }

// address tells whether a trial was of the server that the endpoint leads to today.
func (e Endpoint) address() []byte {
	withoutPassword := e.Admin
	withoutPassword.Password = ""
	return secret.Digest(withoutPassword.Encode())
}
