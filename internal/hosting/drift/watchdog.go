package drift

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
)

// EndLongStatements ends what tenants and their grantees have run for longer than limit. Cubby's
// own temporary logins, and whoever else uses the server, are left alone.
func (s *Service) EndLongStatements(ctx context.Context, limit time.Duration) error {
	isTenant := func(user string) bool {
		name, guest, ours := engine.ParseName(user)
		if visitor, _ := database.Visitor(guest); !ours || visitor {
			return false
		}
		known, _ := s.store.HasDatabaseUser(ctx, "d"+name) // If the store is down, it waits for the next round.
		if known {
			s.log.InfoContext(ctx, "ending a statement that ran too long", "user", user)
		}
		return known
	}
	var servers errgroup.Group
	for _, server := range s.fleet.Servers() {
		if server.Problem() == nil {
			servers.Go(func() error {
				return server.Call(ctx, func(ctx context.Context) error { return server.Engine.EndStatements(ctx, limit, isTenant) })
			})
		}
	}
	return servers.Wait()
}
