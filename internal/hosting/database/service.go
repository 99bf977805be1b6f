// Package database holds the rules for provisioned databases. The store says what should be,
// and converge.go makes the engines match it.
package database

import (
	"context"
	"log/slog"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// Service creates, reveals, rotates and deletes databases.
type Service struct {
	store   *store.Store
	fleet   *fleet.Fleet
	keyring *secret.Keyring
	tiers   quota.Tiers
	log     *slog.Logger
}

// NewService makes the service.
func NewService(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring, tiers quota.Tiers, log *slog.Logger) *Service {
	return &Service{store: st, fleet: servers, keyring: keyring, tiers: tiers, log: log}
}

// Status is a database's state as its owner sees it.
type Status string

// The statuses.
const (
	StatusActive    Status = "active"
	StatusOverQuota Status = "over_quota"
	StatusDisabled  Status = "disabled"
)

// Database is a database without its password.
type Database struct {
	store.Database
	Status Status
	// Host and Port are empty while the database's engine is switched off.
	Host string
	Port int
	// Bundled is set for a MongoDB database that is not on real MongoDB.
	Bundled bool
}

// Revealed is a database with its password.
type Revealed struct {
	Database
	Login engine.Login
}

// modeOf derives what a database's login may do. The mode is not stored, so lifting a cause
// restores exactly what was.
func modeOf(row store.Database) engine.Mode {
	switch {
	case !row.Hold.IsZero():
		return engine.Writable
	case row.OwnerSuspended, row.GrowthLocked(), row.Deleted:
		return engine.Locked
	case row.OwnerOverQuota:
		return engine.NoGrowth
	}
	return engine.Writable
}

func statusOf(row store.Database) Status {
	switch {
	case row.OwnerSuspended:
		return StatusDisabled
	case row.OwnerOverQuotaShown:
		return StatusOverQuota
	}
	return StatusActive
}

func (s *Service) describe(row store.Database) Database {
	db := Database{Database: row, Status: statusOf(row)}
	if server, err := s.fleet.Server(row.ServerID, row.Engine); err == nil {
		db.Host, db.Port, db.Bundled = server.Host, server.Port, server.Bundled
	}
	return db
}

func (s *Service) tenant(row store.Database) (engine.Tenant, error) {
	password, err := s.keyring.Open(row.ID, row.SealedPassword)
	if !row.Hold.IsZero() {
		password = heldPassword(password, row.Hold)
	}
	return engine.Tenant{Database: row.DBName, User: row.DBUser, Password: password, Mode: modeOf(row)}, err
}

// Details describes a database in an audit event.
func Details(row store.Database) audit.Details {
	return audit.Details{DatabaseID: id.AsUUID(row.ID), Name: row.Name, Engine: row.Engine, ProjectID: id.AsUUID(row.ProjectID)}
}

func record(ctx context.Context, q store.Queries, by caller.Caller, what audit.Type, row store.Database) error {
	return audit.Record(ctx, q, by, what, row.AccountID, Details(row))
}
