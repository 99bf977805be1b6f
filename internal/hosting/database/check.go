package database

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// Check compares one of the caller's databases with its server, and lists what it repaired.
func (s *Service) Check(ctx context.Context, by caller.Caller, databaseID id.ID) ([]string, error) {
	if _, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite); err != nil {
		return nil, err
	}
	if err := s.keeper.Converge(ctx, databaseID); err != nil {
		return nil, err
	}
	repaired, err := s.keeper.Repair(ctx, by, databaseID)
	if errors.Is(err, engine.ErrVanished) {
		return nil, keeper.Vanished()
	}
	return repaired, err
}
