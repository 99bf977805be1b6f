// Package extension lets an owner add the PostgreSQL extensions that the operator allows, and that take a superuser.
package extension

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// largestBytes is about what PostGIS takes, which is far more than any other.
	largestBytes = 10 << 20
	// addTimeout is longer than a request's own, which a busy server could pass.
	addTimeout = 55 * time.Second
	// parallelAdds bounds the servers' work, and the store's locks, when a whole class adds PostGIS at once.
	parallelAdds = 3
)

// Service acts for a caller, and decides what that caller may do.
type Service struct {
	store   *store.Store
	keeper  *keeper.Keeper
	quotas  *quota.Enforcer
	disks   *disk.Gauge
	allowed []string
	adding  *semaphore.Weighted
	turns   turns
}

// NewService makes the service. allowed is the operator's list.
func NewService(st *store.Store, databases *keeper.Keeper, quotas *quota.Enforcer, disks *disk.Gauge, allowed []string) *Service {
	return &Service{
		store: st, keeper: databases, quotas: quotas, disks: disks,
		allowed: allowed, adding: semaphore.NewWeighted(parallelAdds),
	}
}

// List tells which extensions a database has, and which it can have.
func (s *Service) List(ctx context.Context, by caller.Caller, databaseID id.ID) ([]engine.Extension, error) {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeRead)
	if err != nil {
		return nil, err
	}
	return s.list(ctx, target)
}

func (s *Service) list(ctx context.Context, target keeper.Target) ([]engine.Extension, error) {
	extender, err := target.Extender()
	if err != nil {
		return nil, err
	}
	if target.State() == state.Loading {
		return nil, state.Busy()
	}
	var listed []engine.Extension
	err = target.Server.Call(ctx, func(ctx context.Context) (err error) {
		listed, err = extender.Extensions(ctx, target.Tenant, s.allowed)
		return err
	})
	if err != nil {
		return nil, target.OrVanished(ctx, err)
	}
	return listed, nil
}
