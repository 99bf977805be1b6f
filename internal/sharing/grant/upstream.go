package grant

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// guestMark is the purpose in the name of a grant's login on the engine.
	guestMark = 'g'

	noLogin engine.Level = ""
	// changing is recorded first, so that a crash cannot leave a login that the store knows nothing of.
	changing engine.Level = "unknown"
)

// wanted is what the grant's login on the engine should be.
func wanted(g store.Grant) engine.Level {
	if g.Registered || g.Ended() || g.Blocked {
		return noLogin
	}
	return g.EffectiveLevel()
}

// ByLogin finds a grant for the gateway, with the password that its grantee must prove.
func (s *Service) ByLogin(ctx context.Context, login string) (store.Grant, string, error) {
	if _, err := fault.RequiredLine("login", login, 100); err != nil {
		return store.Grant{}, "", fault.Missing("Grant")
	}
	g, err := s.store.GrantByLogin(ctx, login)
	if err != nil {
		return g, "", err
	}
	password, _, err := s.passwords(g)
	return g, password, err
}

// Upstream is how the gateway reaches the database under a grant. With repair, a provisioned
// database's login is made afresh.
func (s *Service) Upstream(ctx context.Context, g store.Grant, repair bool) (dburl.URL, error) {
	if g.Registered {
		db, err := s.store.Shareable(ctx, store.ShareableFilter{ID: g.DatabaseID})
		if err != nil {
			return dburl.URL{}, err
		}
		return s.registry.Address(db.Registered, g.Level == engine.Read)
	}
	target, err := s.databases.OpenForJob(ctx, g.DatabaseID)
	if err == nil && (repair || g.UpstreamLevel != wanted(g)) {
		err = s.converge(ctx, g, repair)
	}
	if err != nil {
		return dburl.URL{}, err
	}
	_, password, err := s.passwords(g)
	return g.Engine.As(target.Server.Admin, target.DBName, target.Tenant.GuestName(guestMark, g.ID), password), err
}

// ConvergeAll removes the logins of grants that have ended, and changes those whose level has.
func (s *Service) ConvergeAll(ctx context.Context) error {
	grants, err := s.store.GrantsWithUpstream(ctx)
	for _, g := range grants {
		if g.UpstreamLevel == wanted(g) {
			continue
		}
		if target, err := s.databases.OpenForJob(ctx, g.DatabaseID); err != nil || target.Server.Problem() == nil {
			s.convergeNow(ctx, g)
		}
	}
	return err
}

func (s *Service) convergeNow(ctx context.Context, g store.Grant) {
	if err := s.converge(ctx, g, false); err != nil {
		s.log.WarnContext(ctx, "a grant's login will be retried", "grant", g.ID, "error", err)
	}
}

func (s *Service) converge(ctx context.Context, g store.Grant, force bool) error {
	if g.Registered {
		return nil
	}
	err := s.databases.WhileLocked(ctx, g.DatabaseID, func(ctx context.Context, target database.Target) error {
		g, err := s.store.Grant(ctx, g.ID, store.GrantScope{})
		if err != nil || g.UpstreamLevel == wanted(g) && !force {
			return err
		}
		_, password, err := s.passwords(g)
		if err := cmp.Or(err, s.store.SetUpstreamLevel(ctx, g.ID, changing)); err != nil {
			return err
		}
		guest := engine.Guest{User: target.Tenant.GuestName(guestMark, g.ID), Password: password, Level: wanted(g)}
		if guest.Level == noLogin {
			err = target.Server.Engine.Dismiss(ctx, target.Tenant, guest.User)
		} else {
			err = target.Server.Engine.Admit(ctx, target.Tenant, guest)
		}
		if err != nil {
			return err
		}
		return s.store.SetUpstreamLevel(ctx, g.ID, guest.Level)
	})
	if fault.Is(err, fault.NotFound) {
		return s.store.SetUpstreamLevel(ctx, g.ID, noLogin) // Dropping the database took its guests along.
	}
	return err
}
