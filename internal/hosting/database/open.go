package database

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Owned finds one of the caller's databases, for an action that needs a scope. Anyone else's is
// not found, and nor is one outside a key's project.
func (s *Service) Owned(ctx context.Context, by caller.Caller, databaseID id.ID, scope store.Scope) (store.Database, error) {
	if err := cmp.Or(by.RequireApp(), by.RequireScope(scope)); err != nil {
		return store.Database{}, err
	}
	row, err := s.store.OwnedDatabase(ctx, by.Account.ID, databaseID)
	if err == nil && !by.Sees(row.ProjectID) {
		return store.Database{}, fault.Missing("Database")
	}
	return row, err
}

// Target is a database with what it takes to work on it.
type Target struct {
	store.Database
	Server *fleet.Server
	Tenant engine.Tenant
}

// Open gives other services one of the caller's databases to work on.
func (s *Service) Open(ctx context.Context, by caller.Caller, databaseID id.ID, scope store.Scope) (Target, error) {
	row, err := s.Owned(ctx, by, databaseID, scope)
	if err != nil {
		return Target{}, err
	}
	return s.target(row)
}

// OpenForJob is Open for background work that was authorised when it was queued.
func (s *Service) OpenForJob(ctx context.Context, databaseID id.ID) (Target, error) {
	row, err := s.store.Database(ctx, databaseID)
	if err != nil {
		return Target{}, err
	}
	return s.target(row)
}

func (s *Service) target(row store.Database) (Target, error) {
	server, err := s.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return Target{}, err
	}
	tenant, err := s.tenant(row)
	return Target{Database: row, Server: server, Tenant: tenant}, err
}
