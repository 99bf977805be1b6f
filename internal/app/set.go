// Package app gathers the services that every surface shares, and runs their background jobs.
package app

import (
	"log/slog"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/app/metrics"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/data/console"
	"github.com/cubbydb/cubby/internal/data/space"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/people/project"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

// Settings are the operator's choices that the services follow.
type Settings struct {
	Tiers         quota.Tiers
	Accounts      account.Policy
	Backups       backup.Policy
	QuotaInterval time.Duration
	DriftInterval time.Duration
	// StatementTimeout is how long a tenant's statement may run; 0 is for ever.
	StatementTimeout time.Duration
	// RateLimit is requests a minute for each account; 0 is off.
	RateLimit int

	LogRetention time.Duration
	// Gateway and Decoders describe the gateway, which the command starts.
	Gateway  grant.Gateway
	Decoders map[engine.Kind]querylog.Decoder
}

// Set is every service.
type Set struct {
	Accounts   *account.Service
	Keys       *apikey.Service
	Databases  *database.Service
	Storage    *space.Service
	Backups    *backup.Service
	Console    *console.Service
	Operations *operation.Runner
	Projects   *project.Service
	Registry   *external.Service
	Grants     *grant.Service
	Log        *querylog.Service
	Billing    *billing.Service
	Audit      *audit.Service
	Rate       quota.RateLimiter
	Fleet      *fleet.Fleet
	Drift      *drift.Service
	Metrics    *metrics.Service

	keyring  *secret.Keyring
	settings Settings
	store    *store.Store
	log      *slog.Logger
}

// New wires the services together.
func New(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring, settings Settings, log *slog.Logger) *Set {
	databases := database.NewService(st, servers, keyring, settings.Tiers, log)
	operations := operation.NewRunner(st, log)
	outside := external.NewService(st, servers, keyring)
	return &Set{
		Accounts:   account.NewService(st, databases, settings.Accounts),
		Keys:       apikey.NewService(st),
		Databases:  databases,
		Storage:    space.NewService(st, databases, operations),
		Backups:    backup.NewService(st, databases, operations, settings.Backups),
		Console:    console.NewService(st, databases),
		Operations: operations,
		Projects:   project.NewService(st),
		Registry:   outside,
		Grants:     grant.NewService(st, databases, outside, keyring, settings.Gateway, log),
		Log:        querylog.NewService(st, settings.Decoders),
		Billing:    billing.NewService(st, databases),
		Audit:      audit.NewService(st),
		Rate:       quota.NewRateLimiter(st, settings.RateLimit),
		Drift:      drift.NewService(st, servers, databases, keyring, log),
		Metrics:    metrics.NewService(st, servers),
		keyring:    keyring,
		Fleet:      servers,
		settings:   settings,
		store:      st,
		log:        log,
	}
}
