package fleet

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// A trial is repeated: soon if it could not tell whether tenants are kept apart, so that a finding ends once its
	// cause is mended, and so that a server whose settings have changed does not go unnoticed.
	repeatUndecidedAfter = 5 * time.Minute
	repeatFailedAfter    = time.Hour
	repeatPassedAfter    = 24 * time.Hour
	// retryUnfinishedAfter is for a trial that could not be run or recorded, and for tenants that would not go.
	retryUnfinishedAfter = 30 * time.Second

	// A create waits this long for an engine's only server to be examined, and looks this often.
	isolationPatience = 10 * time.Second
	isolationPoll     = 50 * time.Millisecond
)

// keepTrials tries each external server when it is first seen and whenever that is due again. It also drops
// what an interrupted trial has left.
func (f *Fleet) keepTrials(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	for ctx.Err() == nil {
		trials, err := f.store.ServerTrials(ctx)
		for _, server := range f.Servers() {
			due := err == nil && (server.needsTrial(trials[server.ID]) || trials[server.ID].Leftovers)
			// A server that hangs must not hold up the others.
			if due && server.IsUp() && server.trying.CompareAndSwap(false, true) {
				running.Go(func() { f.catchUpOrRest(ctx, server) })
			}
		}
		wait(ctx, nil, watchInterval)
	}
}

func (f *Fleet) catchUpOrRest(ctx context.Context, server *Server) {
	defer server.trying.Store(false)
	err := f.CatchUpTrial(ctx, server)
	if err == nil || ctx.Err() != nil || !server.IsUp() {
		return
	}
	server.log.WarnContext(ctx, "a server's trial will be taken up again", "error", err)
	wait(ctx, nil, retryUnfinishedAfter)
}

// CatchUpTrial runs a server's trial if it is due, or else drops what the last one left. It yields to one that is running.
func (f *Fleet) CatchUpTrial(ctx context.Context, server *Server) error {
	_, err := f.store.TryWithLock(ctx, trialLock(server.ID), func(ctx context.Context) error {
		trials, err := f.store.ServerTrials(ctx)
		if err != nil {
			return err
		}
		last := trials[server.ID]
		if server.needsTrial(last) {
			_, err := f.tryLocked(ctx, server)
			return err
		}
		if !last.Leftovers {
			return nil
		}
		if err := f.trialOn(server.Endpoint).CleanUp(ctx); err != nil {
			return err
		}
		return f.store.SetTrialLeftovers(ctx, server.ID, false)
	})
	return err
}

func (s *Server) needsTrial(last store.ServerTrial) bool {
	if last.TriedAt == nil {
		return s.External || last.Breached
	}
	if s.awaitsTrial(last) {
		return true
	}
	age := time.Since(*last.TriedAt)
	if last.Steps.IsUndecided() {
		return age > repeatUndecidedAfter
	}
	if last.Failed() {
		return age > repeatFailedAfter
	}
	return s.External && age > repeatPassedAfter
}

// awaitsTrial is true of an external server until its isolation has been examined. Once is enough
// for this replica, since another may reach the same server by another URL.
func (s *Server) awaitsTrial(last store.ServerTrial) bool {
	if bytes.Equal(last.Address, s.address()) {
		s.examined.Store(true)
	}
	return s.isUnexamined()
}

func (s *Server) isUnexamined() bool { return s.External && !s.examined.Load() }

// AwaitTrial waits a little while a create could only be placed on a server whose first trial has just begun.
func (f *Fleet) AwaitTrial(ctx context.Context, kind engine.Kind) {
	ctx, cancel := context.WithTimeout(ctx, isolationPatience)
	defer cancel()
	for f.dependsOnTrial(ctx, kind) {
		if !wait(ctx, nil, isolationPoll) {
			return
		}
	}
}

func (f *Fleet) dependsOnTrial(ctx context.Context, kind engine.Kind) bool {
	candidates := slices.DeleteFunc(f.Servers(), func(s *Server) bool {
		return s.Kind != kind || !s.IsUp() || s.draining.Load()
	})
	if !slices.ContainsFunc(candidates, (*Server).isUnexamined) {
		return false
	}
	trials, err := f.store.ServerTrials(ctx)
	if err != nil {
		return false
	}
	pending := false
	for _, server := range candidates {
		last := trials[server.ID]
		if server.awaitsTrial(last) {
			pending = true
		} else if !last.Breached {
			return false
		}
	}
	return pending
}
