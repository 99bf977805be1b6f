package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// List gives the caller's databases, oldest first. It asks no engine.
func (s *Service) List(ctx context.Context, by caller.Caller) ([]Database, error) {
	if err := by.RequireApp(); err != nil {
		return nil, err
	}
	rows, err := s.store.OwnedDatabases(ctx, by.Account.ID)
	databases := make([]Database, len(rows))
	for i, row := range rows {
		databases[i] = s.describe(row)
	}
	return databases, err
}

// Get gives one of the caller's databases, without its password.
func (s *Service) Get(ctx context.Context, by caller.Caller, databaseID id.ID) (Database, error) {
	row, err := s.owned(ctx, by, databaseID)
	return s.describe(row), err
}

// Usage is an account's databases beside its limits.
type Usage struct {
	Tier      store.Tier
	Used      store.Consumption
	Limits    quota.Limits
	Databases []Database
}

// Usage gives the caller's usage.
func (s *Service) Usage(ctx context.Context, by caller.Caller) (Usage, error) {
	databases, err := s.List(ctx, by)
	if err != nil {
		return Usage{}, err
	}
	used, err := s.store.Consumption(ctx, by.Account.ID)
	return Usage{Tier: by.Account.Tier, Used: used, Limits: s.tiers.For(by.Account), Databases: databases}, err
}
