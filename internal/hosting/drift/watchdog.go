package drift

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
)

// EndLongStatements ends what tenants and their grantees have run for longer than limit. Cubby's
// own temporary logins, and whoever else uses the server, are left alone. So is a database that is
// being loaded: an import keeps the limit by itself, and an undo must not be stopped.
func (in *Inspector) EndLongStatements(ctx context.Context, limit time.Duration) error {
	shouldEnd := func(user string) bool {
		if !in.isTenantOrGrantee(ctx, user) {
			return false
		}
		in.log.InfoContext(ctx, "ending a statement that ran too long", "user", user)
		return true
	}
	var servers errgroup.Group
	for _, server := range in.fleet.Servers() {
		if !server.IsUp() {
			continue
		}
		servers.Go(func() error {
			return server.Call(ctx, func(ctx context.Context) error { return server.Engine.EndStatements(ctx, limit, shouldEnd) })
		})
	}
	return servers.Wait()
}

func (in *Inspector) isTenantOrGrantee(ctx context.Context, user string) bool {
	database, guest, ours := engine.ParseName(user)
	if !ours || keeper.IsTemporaryLogin(guest) {
		return false
	}
	known, _ := in.store.HasUnheldDatabaseUser(ctx, engine.UserOf(database)) // If the store is down, the next round decides.
	return known
}
