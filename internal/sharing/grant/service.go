// Package grant holds the rules for sharing a database through the gateway.
package grant

import (
	"cmp"
	"context"
	"log/slog"
	"strings"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
)

// Gateway is where grantees connect. An engine without a port has no gateway.
type Gateway struct {
	Host  string
	Ports map[engine.Kind]int
}

// Service makes and revokes grants, and keeps their logins on the engines.
type Service struct {
	store     *store.Store
	databases *database.Service
	registry  *external.Service
	keyring   *secret.Keyring
	gateway   Gateway
	log       *slog.Logger
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service, outside *external.Service, keyring *secret.Keyring, gateway Gateway, log *slog.Logger) *Service {
	return &Service{store: st, databases: databases, registry: outside, keyring: keyring, gateway: gateway, log: log}
}

// Within narrows a scope to the grants that the caller may see: all for admins and viewers, and
// for others those that they hold or that are on their databases.
func Within(by caller.Caller, scope store.GrantScope) store.GrantScope {
	if scope.Project = by.Project(); !by.IsObserver() {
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
		return cmp.Or(tx.RevokeGrant(ctx, g.ID, by.Account.ID), record(ctx, tx.Queries, by, audit.GrantRevoked, g))
	})
	if err == nil {
		s.convergeNow(ctx, g)
	}
	return fault.Unless(err, fault.NotFound)
}

// Credentials gives the grantee, and nobody else, the grant's login at the gateway.
func (s *Service) Credentials(ctx context.Context, by caller.Caller, grantID id.ID) (engine.Login, error) {
	g, err := s.Get(ctx, by, grantID)
	switch {
	case err != nil:
		return engine.Login{}, err
	case g.UserID != by.Account.ID:
		return engine.Login{}, fault.New(fault.Forbidden, "Only the grantee can see a grant's credentials.")
	case g.Ended():
		return engine.Login{}, fault.New(fault.Conflict, "%s", Reason(g))
	case s.gateway.Ports[g.Engine] == 0:
		return engine.Login{}, fault.New(fault.Unavailable, "The gateway for %s is not running. Ask an admin.", g.Engine.Title())
	}
	db, dbErr := s.store.Shareable(ctx, store.ShareableFilter{ID: g.DatabaseID})
	password, _, err := s.passwords(g)
	if err := cmp.Or(dbErr, err); err != nil {
		return engine.Login{}, err
	}
	login := engine.Login{Kind: g.Engine, Host: s.gateway.Host, Port: s.gateway.Ports[g.Engine], Database: db.DatabaseName, User: g.Login, Password: password}
	return login, record(ctx, s.store.Queries, by, audit.GrantRevealed, g)
}

// passwords gives the grantee's password, and that of the grant's login on the engine, which
// nobody is told: it would lead round the gateway.
func (s *Service) passwords(g store.Grant) (gateway, upstream string, err error) {
	both, err := s.keyring.Open(g.ID, g.SealedPasswords)
	gateway, upstream, _ = strings.Cut(both, " ")
	return gateway, upstream, err
}

var reasons = map[store.GrantStatus]string{
	store.GrantPending:   "This grant has not started yet.",
	store.GrantSuspended: "This grant is on hold: an account is suspended, or the database is locked or being loaded.",
	store.GrantSpent:     "This grant has reached its limit of queries or bytes.",
	store.GrantExpired:   "This grant has expired.",
	store.GrantRevoked:   "This grant has been revoked.",
	store.GrantOrphaned:  "This grant's database or user has been deleted.",
}

// Reason tells a grantee why a grant cannot be used. It is empty for one that can.
func Reason(g store.Grant) string { return reasons[g.Status()] }

func record(ctx context.Context, q store.Queries, by caller.Caller, what audit.Type, g store.Grant) error {
	return audit.Record(ctx, q, by, what, g.UserID,
		audit.Details{GrantID: id.AsUUID(g.ID), DatabaseID: id.AsUUID(g.DatabaseID), Name: g.DatabaseName, Username: g.Username, Level: g.Level})
}
