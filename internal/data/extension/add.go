package extension

import (
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Add installs an extension, unless it is there already, and gives the list as it is then.
func (s *Service) Add(ctx context.Context, by caller.Caller, databaseID id.ID, name string) ([]engine.Extension, error) {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return nil, err
	}
	if err := s.checkReady(ctx, target, name); err != nil {
		return nil, err
	}
	current, isOurs := s.turns.take(target.AccountID, target.ID, name)
	if !isOurs {
		return s.outOfTurn(ctx, target, name, current)
	}
	defer s.turns.end(target.AccountID, current)
	return s.add(ctx, by, target, name)
}

// outOfTurn answers while the account has another add under way. A repeat of that very one waits for its outcome.
func (s *Service) outOfTurn(ctx context.Context, target keeper.Target, name string, other turn) ([]engine.Extension, error) {
	busy := fault.New(fault.Conflict, "An account can add one extension at a time, and another request came first. Try again.")
	if other.databaseID == target.ID && other.name == name {
		select {
		case <-other.over:
		case <-ctx.Done():
			return nil, busy
		}
	}
	listed, err := s.list(ctx, target)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(listed, func(e engine.Extension) bool { return e.Name == name && e.Installed }) {
		return nil, busy
	}
	return listed, nil
}

func (s *Service) add(ctx context.Context, by caller.Caller, target keeper.Target, name string) ([]engine.Extension, error) {
	if err := s.adding.Acquire(ctx, 1); err != nil {
		return nil, fault.New(fault.Unavailable, "Many extensions are being added right now. Try again in a moment.").
			With(fault.CodeEngineUnavailable).Because(err)
	}
	defer s.adding.Release(1)

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), addTimeout)
	defer cancel()
	added, err := s.keeper.AddExtension(ctx, target, engine.ExtensionRequest{Name: name}, s.allowed)
	if err != nil {
		return nil, err
	}
	if !added {
		// An import may have begun meanwhile, and be the one that added it.
		if err := s.refuseIfImporting(ctx, target); err != nil {
			return nil, err
		}
		return s.list(ctx, target)
	}
	details := audit.OfDatabase(target.Database)
	details.Extension = name
	if err := audit.Record(ctx, s.store.Queries, by, audit.ExtensionAdded, target.AccountID, details); err != nil {
		return nil, err
	}
	_ = s.quotas.Measure(ctx, target) // Failing that, the next sweep does it.
	return s.list(ctx, target)
}

func (s *Service) checkReady(ctx context.Context, target keeper.Target, name string) error {
	if _, err := target.Extender(); err != nil {
		return err
	}
	if err := engine.CheckExtensionName(name); err != nil {
		return fault.Field("name", "Name the extension, such as postgis: %v.", err)
	}
	if err := target.State().Check(state.Import); err != nil {
		return err
	}
	if err := s.refuseIfImporting(ctx, target); err != nil {
		return err
	}
	if err := s.keeper.RefuseIfMissing(ctx, target); err != nil {
		return err
	}
	return s.disks.Require(largestBytes, target.Server.Folder)
}

// refuseIfImporting is needed because an import that fails removes the extensions that it has added.
func (s *Service) refuseIfImporting(ctx context.Context, target keeper.Target) error {
	latestImport, err := s.store.LatestOperation(ctx, target.ID, string(operation.Import))
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if latestImport.FinishedAt == nil {
		return state.Busy()
	}
	return nil
}
