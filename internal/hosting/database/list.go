package database

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// List gives the caller's databases, oldest first. It asks no engine.
func (s *Service) List(ctx context.Context, by caller.Caller) ([]Database, error) {
	rows, err := s.store.OwnedDatabases(ctx, by.Account.ID)
	if err != nil {
		return nil, err
	}
	return s.ListFrom(by, rows)
}

// ListFrom is List for an account whose rows have been read.
func (s *Service) ListFrom(by caller.Caller, rows []store.Database) ([]Database, error) {
	if err := cmp.Or(by.RequireApp(), by.RequireScope(store.ScopeRead)); err != nil {
		return nil, err
	}
	databases := make([]Database, 0, len(rows))
	for _, row := range rows {
		if by.Sees(row.ProjectID) {
			databases = append(databases, s.describe(row))
		}
	}
	return databases, nil
}

// Get gives one of the caller's databases, without its password.
func (s *Service) Get(ctx context.Context, by caller.Caller, databaseID id.ID) (Database, error) {
	row, err := s.Owned(ctx, by, databaseID, store.ScopeRead)
	return s.describe(row), err
}

// Usage is an account's databases beside its limits.
type Usage struct {
	Tier      store.Tier
	Credits   int64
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
	usage, err := s.Totals(ctx, by.Account)
	usage.Databases = databases
	return usage, err
}

// Totals is Usage without the list, for an account that the caller has been given.
func (s *Service) Totals(ctx context.Context, account store.Account) (Usage, error) {
	used, err := s.store.Consumption(ctx, account.ID)
	return Usage{Tier: account.Tier, Credits: account.Credits, Used: used, Limits: s.tiers.For(account)}, err
}
