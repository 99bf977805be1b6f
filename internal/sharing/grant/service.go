// Package grant holds the rules for sharing a database through the gateway.
package grant

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
)

// Gateway is where grantees connect. An engine without a port has no gateway.
type Gateway struct {
	Host  string
	Ports map[engine.Kind]int
}

// Service acts for a caller, and decides what that caller may do.
type Service struct {
	store     *store.Store
	shareable *external.Service
	logins    *Logins
	gateway   Gateway
}

// NewService makes the service.
func NewService(st *store.Store, shareable *external.Service, logins *Logins, gateway Gateway) *Service {
	return &Service{store: st, shareable: shareable, logins: logins, gateway: gateway}
}

// Within narrows a scope to the grants that the caller may see: all for admins and viewers, and
// for others those that they hold or that are on their databases.
func Within(by caller.Caller, scope store.GrantScope) store.GrantScope {
	scope.Project = by.Project()
	if !by.IsObserver() {
		scope.Party = by.Account.ID
	}
	return scope
}

// List gives the grants that the caller may see.
func (s *Service) List(ctx context.Context, by caller.Caller, filter store.GrantFilter) ([]store.Grant, error) {
	filter.GrantScope = Within(by, filter.GrantScope)
	return s.store.Grants(ctx, filter)
}

// Get is List for one grant.
func (s *Service) Get(ctx context.Context, by caller.Caller, grantID id.ID) (store.Grant, error) {
	return s.store.Grant(ctx, grantID, Within(by, store.GrantScope{}))
}

// Revoke ends a grant for good. Admins revoke any, and owners those on their databases.
func (s *Service) Revoke(ctx context.Context, by caller.Caller, grantID id.ID) error {
	g, err := s.Get(ctx, by, grantID)
	if err != nil {
		return err
	}
	if g.Registered || g.OwnerID != by.Account.ID {
		if err := by.RequireAdmin(); err != nil {
			return err
		}
	}
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.RevokeGrant(ctx, g.ID, by.Account.ID); err != nil {
			return err
		}
		return record(ctx, tx.Queries, by, audit.GrantRevoked, g)
	})
	if fault.Is(err, fault.NotFound) {
		return nil // It was revoked before.
	}
	if err != nil {
		return err
	}
	s.logins.convergeNow(ctx, g)
	return nil
}

// Credentials gives the grantee, and nobody else, the grant's login at the gateway.
func (s *Service) Credentials(ctx context.Context, by caller.Caller, grantID id.ID) (engine.Login, error) {
	g, err := s.Get(ctx, by, grantID)
	if err != nil {
		return engine.Login{}, err
	}
	port := s.gateway.Ports[g.Engine]
	switch {
	case g.UserID != by.Account.ID:
		return engine.Login{}, fault.New(fault.Forbidden, "Only the grantee can see a grant's credentials.")
	case Ended(g):
		return engine.Login{}, fault.New(fault.Conflict, "%s", Reason(g))
	case port == 0:
		return engine.Login{}, fault.New(fault.Unavailable, "The gateway for %s is not running. Ask an admin.", g.Engine.Title())
	}

	db, err := s.store.Shareable(ctx, store.ShareableFilter{ID: g.DatabaseID})
	if err != nil {
		return engine.Login{}, err
	}
	passwords, err := s.logins.passwordsOf(g)
	if err != nil {
		return engine.Login{}, err
	}
	if err := record(ctx, s.store.Queries, by, audit.GrantRevealed, g); err != nil {
		return engine.Login{}, err
	}
	return engine.Login{
		Kind:     g.Engine,
		Host:     s.gateway.Host,
		Port:     port,
		Database: db.DatabaseName,
		User:     g.Login,
		Password: passwords.gateway,
	}, nil
}

func record(ctx context.Context, q store.Queries, by caller.Caller, what audit.Type, g store.Grant) error {
	details := audit.Details{
		GrantID:    id.AsUUID(g.ID),
		DatabaseID: id.AsUUID(g.DatabaseID),
		Name:       g.DatabaseName,
		Username:   g.Username,
		Level:      g.Level,
	}
	return audit.Record(ctx, q, by, what, g.UserID, details)
}
