// Package app wires the services together, and runs their background jobs.
package app

import (
	"log/slog"
	"maps"
	"time"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/app/doctor"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/data/space"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/diskguard"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

// Settings are the operator's choices that the services follow.
type Settings struct {
	Tiers         quota.Tiers
	Accounts      account.Policy
	Backups       backupstore.Policy
	QuotaInterval time.Duration
	DriftInterval time.Duration
	// StatementTimeout is how long a tenant's statement may run; 0 is for ever.
	StatementTimeout time.Duration
	// IdleTransactionTimeout is how long a tenant's transaction may wait for its client; 0 is for ever.
	IdleTransactionTimeout time.Duration
	Disk                   disk.Settings
	// AlertURL, AlertSecret and HeartbeatURL are empty unless they are set. Each may hold a secret.
	AlertURL, AlertSecret, HeartbeatURL string
	// RateLimit is requests a minute for each account; 0 is off.
	RateLimit int
	// Extensions are those that tenants may add, where their server has them.
	Extensions []string

	LogRetention time.Duration
	// Gateway and Decoders describe the gateway, which the command starts.
	Gateway  grant.Gateway
	Decoders map[engine.Kind]querylog.Decoder
}

// App is everything that runs on one store. Handlers are given only its Services. The other parts
// trust their caller, and are for jobs, the gateway and the operator's commands.
type App struct {
	Services *Services

	Fleet      *fleet.Fleet
	Disks      *disk.Gauge
	Keeper     *keeper.Keeper
	Quotas     *quota.Enforcer
	DiskGuard  *diskguard.Guard
	Remover    *database.Remover
	Shelf      *backupstore.Shelf
	Backups    *backup.Worker
	Operations *operation.Runner
	Inspector  *drift.Inspector
	Monitor    *alert.Monitor
	Doctor     doctor.Doctor
	Logins     *grant.Logins
	Operator   *account.Operator

	store    *store.Store
	keyring  *secret.Keyring
	settings Settings
	log      *slog.Logger
}

// New wires the parts together, each after those that it needs.
func New(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring, settings Settings, log *slog.Logger) *App {
	a := &App{Fleet: servers, store: st, keyring: keyring, settings: settings, log: log}
	warnOfForbidden(settings.Extensions, log)
	a.Disks = disk.NewGauge(settings.Disk, settings.Backups.Dir, localFolders(servers))
	connections := keeper.ConnectionLimits{Free: settings.Tiers.Free.Connections, Premium: settings.Tiers.Premium.Connections}
	a.Keeper = keeper.New(st, servers, keyring, connections, log)
	a.Quotas = quota.NewEnforcer(st, servers, a.Keeper, settings.Tiers, log)
	a.DiskGuard = diskguard.New(st, a.Disks, servers, a.Keeper, a.Quotas, log)
	a.Remover = database.NewRemover(st, a.Keeper, a.Quotas)
	a.Shelf = backupstore.New(st, settings.Backups)
	a.Backups = backup.NewWorker(st, a.Keeper, a.Quotas, a.Disks, a.Shelf, a.Remover, settings.StatementTimeout, settings.Extensions)
	a.Inspector = drift.NewInspector(st, servers, a.Keeper, keyring, log)
	a.Logins = grant.NewLogins(st, a.Keeper, keyring, log)

	handlers := a.Backups.Handlers()
	maps.Copy(handlers, space.NewWorker(st, a.Keeper, a.Quotas, a.Disks).Handlers())
	a.Operations = operation.NewRunner(st, handlers, log)

	a.Monitor, a.Doctor = a.newWatchers()
	a.Services = a.newServices()
	a.Operator = account.NewOperator(a.Services.Accounts)
	return a
}

// localFolders lists where the local servers keep their files. Only the settings can add such a server.
func localFolders(servers *fleet.Fleet) []string {
	var folders []string
	for _, server := range servers.Servers() {
		folders = append(folders, server.Folder)
	}
	return folders
}

func warnOfForbidden(extensions []string, log *slog.Logger) {
	for _, name := range extensions {
		if engine.IsForbiddenExtension(name) {
			log.Warn("CUBBY_EXTENSIONS names one that can reach files, programs or other servers: it is not offered", "name", name)
		}
	}
}
