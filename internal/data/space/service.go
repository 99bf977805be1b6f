// Package space shows where a database's space goes, and frees it. Everything here works while
// the database is over quota or its login is locked, so that there is always a way out.
package space

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// Service acts for a caller, and decides what that caller may do.
type Service struct {
	store  *store.Store
	keeper *keeper.Keeper
	quotas *quota.Enforcer
}

// NewService makes the service.
func NewService(st *store.Store, databases *keeper.Keeper, quotas *quota.Enforcer) *Service {
	return &Service{store: st, keeper: databases, quotas: quotas}
}

// Report is a database's use of space.
type Report struct {
	History []store.SizePoint
	Tables  []engine.Table
	// Unreachable is set when the tables could not be listed.
	Unreachable bool
	// Reclaim is the latest such operation, if there is one.
	Reclaim *store.Operation
}

// Report gives what the store knows even while the database's server is down.
func (s *Service) Report(ctx context.Context, by caller.Caller, databaseID id.ID) (Report, error) {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeRead)
	if err != nil {
		return Report{}, err
	}
	tables, err := target.Tables(ctx)
	report := Report{Tables: tables, Unreachable: err != nil}

	report.History, err = s.store.SizeHistory(ctx, databaseID)
	if err != nil {
		return Report{}, err
	}
	latest, err := s.store.LatestOperation(ctx, databaseID, string(operation.Reclaim))
	if fault.Is(err, fault.NotFound) {
		return report, nil
	}
	if err != nil {
		return Report{}, err
	}
	report.Reclaim = &latest
	return report, nil
}

// Measure measures a database now.
func (s *Service) Measure(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	return s.quotas.Measure(ctx, target)
}
