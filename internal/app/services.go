package app

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/app/metrics"
	"github.com/cubbydb/cubby/internal/app/overview"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/data/console"
	"github.com/cubbydb/cubby/internal/data/extension"
	"github.com/cubbydb/cubby/internal/data/space"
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

const storeProbeTimeout = 2 * time.Second

// Services is all that a handler can reach. Every method of a service takes a caller.Caller and
// decides what it may do, apart from those that prove who is asking and a few that tell nothing
// private. A test lists those exceptions.
type Services struct {
	Accounts *account.Service
	Keys     *apikey.Service
	Projects *project.Service
	Billing  *billing.Service

	Databases  *database.Service
	Backups    *backup.Service
	Console    *console.Service
	Space      *space.Service
	Extensions *extension.Service
	Operations *operation.Service

	External *external.Service
	Grants   *grant.Service
	Log      *querylog.Service

	Servers *fleet.Service
	Drift   *drift.Service
	Audit   *audit.Service
	Metrics *metrics.Service
	Rate    quota.RateLimiter

	Alerts   *alert.Service
	Overview *overview.Service

	store *store.Store
}

func (a *App) newServices() *Services {
	st := a.store
	databases := database.NewService(st, a.Fleet, a.Keeper, a.Quotas, a.Disks, a.Shelf, a.Remover, a.keyring)
	shareable := external.NewService(st, a.Fleet, a.keyring)
	servers := fleet.NewService(a.Fleet, a.Disks.IsLow)
	alerts := alert.NewService(a.Monitor)
	return &Services{
		Accounts: account.NewService(st, a.Keeper, a.Quotas, a.Remover, a.settings.Accounts),
		Keys:     apikey.NewService(st),
		Projects: project.NewService(st),
		Billing:  billing.NewService(st, databases, a.Quotas),

		Databases:  databases,
		Backups:    backup.NewService(st, a.Keeper, a.Quotas, a.Disks, a.Shelf, a.Remover),
		Console:    console.NewService(st, a.Keeper),
		Space:      space.NewService(st, a.Keeper, a.Quotas),
		Extensions: extension.NewService(st, a.Keeper, a.Quotas, a.Disks, a.settings.Extensions),
		Operations: operation.NewService(st),

		External: shareable,
		Grants:   grant.NewService(st, shareable, a.Logins, a.settings.Gateway),
		Log:      querylog.NewService(st, a.settings.Decoders),

		Servers: servers,
		Drift:   drift.NewService(st, a.Inspector),
		Audit:   audit.NewService(st),
		Metrics: metrics.NewService(st, servers, alerts),
		Rate:    quota.NewRateLimiter(st, a.settings.RateLimit),

		Alerts:   alerts,
		Overview: overview.NewService(st, a.Fleet, servers, alerts, a.settings.Tiers),

		store: st,
	}
}

// StoreAnswers reports whether the store is up, without which nothing works.
func (s *Services) StoreAnswers(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, storeProbeTimeout)
	defer cancel()
	return s.store.Ping(ctx) == nil
}
