// Package database is what owners do with their provisioned databases: create, list, reveal,
// rotate and delete. Each change commits what should be, and the keeper makes the server match.
package database

import (
	"time"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Service acts for a caller, and decides what that caller may do.
type Service struct {
	store   *store.Store
	fleet   *fleet.Fleet
	keeper  *keeper.Keeper
	quotas  *quota.Enforcer
	disks   *disk.Gauge
	backups *backupstore.Shelf
	remover *Remover
	keyring *secret.Keyring
}

// NewService makes the service.
func NewService(
	st *store.Store, servers *fleet.Fleet, databases *keeper.Keeper, quotas *quota.Enforcer, disks *disk.Gauge,
	backups *backupstore.Shelf, remover *Remover, keyring *secret.Keyring,
) *Service {
	return &Service{
		store: st, fleet: servers, keeper: databases, quotas: quotas, disks: disks,
		backups: backups, remover: remover, keyring: keyring,
	}
}

// Database is a database without its password.
type Database struct {
	store.Database
	state.Shown
	store.BackupStanding
	// NextDailyAt is when its next daily backup is due, or nil if it gets none.
	NextDailyAt *time.Time
	// Host and Port are empty while the database's engine is switched off.
	Host string
	Port int
	// Route is the rest of what its connection string says of its server.
	Route engine.Route
	// Bundled is set for a MongoDB database that is not on real MongoDB.
	Bundled bool
	// ServerDown is set if its server did not answer when it was last asked.
	ServerDown bool
}

func (s *Service) describe(row store.Database, backups store.BackupStanding) Database {
	db := Database{Database: row, Shown: state.Show(row.DatabaseCondition), BackupStanding: backups}
	db.NextDailyAt = s.nextDaily(row, backups)
	server, err := s.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return db
	}
	db.Host, db.Port, db.Route = server.Host, server.Port, server.Route
	db.Bundled = server.Bundled
	db.ServerDown = !server.IsUp()
	return db
}
