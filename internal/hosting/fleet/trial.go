package fleet

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/store"
)

// trialTimeout replaces a request's deadline, which a trial may outlast. It leaves room to wait for another trial first.
const trialTimeout = 2 * time.Minute

// Try runs a server's trial for an admin, and gives the server with its result.
func (s *Service) Try(ctx context.Context, by caller.Caller, serverID id.ID) (Status, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), trialTimeout)
	defer cancel()
	status, err := s.Get(ctx, by, serverID)
	if err != nil {
		return Status{}, err
	}
	server, err := s.fleet.Server(serverID, status.Engine)
	if err != nil {
		return Status{}, err
	}
	if _, err := s.fleet.Try(ctx, server); err != nil {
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
	err := f.store.WithLock(ctx, f.trialLock(server.Endpoint), func(ctx context.Context) (err error) {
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
		if _, breached := steps.Breach(); breached || steps.ProvesIsolation() {
			_ = f.store.SaveIsolation(ctx, server.ID, server.address(), steps)
		}
	}
	steps := t.Run(ctx)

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

func (f *Fleet) trialOn(endpoint Endpoint) trial.Trial {
	return trial.Trial{Kind: endpoint.Kind, Server: endpoint.Engine, Installation: f.installation}
}

// trialLock goes by the address, since a server that is being added has no id that others know.
func (f *Fleet) trialLock(endpoint Endpoint) id.ID {
	return f.installation.For("trial " + string(endpoint.Kind) + " " + endpoint.Admin.Hosts)
}

// IsTrialTenant reports whether a name on a server is that of a trial's tenant, which no row in the store accounts for.
func (f *Fleet) IsTrialTenant(name string) bool { return trial.IsTenant(f.installation, name) }

// address tells whether a trial was of the server that the endpoint leads to today.
func (e Endpoint) address() []byte {
	withoutPassword := e.Admin
	withoutPassword.Password = ""
	return secret.Digest(withoutPassword.Encode())
}
