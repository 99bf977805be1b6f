package grant

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// guestMark is the purpose in the name of a grant's login on the server.
	guestMark = 'g'

	noLogin engine.Level = ""
	// changing is recorded first, so that a crash cannot leave a login that the store knows nothing of.
	changing engine.Level = "unknown"
)

// wantedLevel is what a grant's login on the server should be.
func wantedLevel(g store.Grant) engine.Level {
	if g.Registered || Ended(g) || StatusOf(g) == Suspended {
		return noLogin
	}
	return EffectiveLevel(g)
}

func converged(g store.Grant) bool { return g.UpstreamLevel == wantedLevel(g) }

func (l *Logins) guestOf(g store.Grant, target keeper.Target) (engine.Guest, error) {
	passwords, err := l.passwordsOf(g)
	if err != nil {
		return engine.Guest{}, err
	}
	return engine.Guest{User: target.Tenant.GuestName(guestMark, g.ID), Password: passwords.upstream, Level: wantedLevel(g)}, nil
}

// ConvergeAll removes the logins of grants that have ended, and changes those whose level has.
func (l *Logins) ConvergeAll(ctx context.Context) error {
	grants, err := l.store.GrantsWithUpstream(ctx)
	if err != nil {
		return err
	}
	for _, g := range grants {
		if !converged(g) && !l.serverIsDown(ctx, g) {
			l.convergeNow(ctx, g)
		}
	}
	return nil
}

// serverIsDown keeps a round from waiting on a server that is known not to answer.
func (l *Logins) serverIsDown(ctx context.Context, g store.Grant) bool {
	target, err := l.keeper.OpenForJob(ctx, g.DatabaseID)
	return err == nil && !target.Server.IsUp()
}

// convergeNow only logs a failure: ConvergeAll, or the grantee's next connection, tries again.
func (l *Logins) convergeNow(ctx context.Context, g store.Grant) {
	if err := l.converge(ctx, g, false); err != nil {
		l.log.WarnContext(ctx, "a grant's login will be retried", "grant", g.ID, "error", err)
	}
}

// converge makes a grant's login on the server what it should be. With force, it does not trust
// the store's record of what that login is.
func (l *Logins) converge(ctx context.Context, g store.Grant, force bool) error {
	if g.Registered {
		return nil
	}
	err := l.keeper.WhileLocked(ctx, g.DatabaseID, func(ctx context.Context, target keeper.Target) error {
		current, err := l.store.Grant(ctx, g.ID, store.GrantScope{})
		if err != nil {
			return err
		}
		if converged(current) && !force {
			return nil
		}
		return l.apply(ctx, current, target)
	})
	if fault.Is(err, fault.NotFound) {
		return l.store.SetUpstreamLevel(ctx, g.ID, noLogin) // Dropping the database took its guests along.
	}
	return err
}

func (l *Logins) apply(ctx context.Context, g store.Grant, target keeper.Target) error {
	guest, err := l.guestOf(g, target)
	if err != nil {
		return err
	}
	if err := l.store.SetUpstreamLevel(ctx, g.ID, changing); err != nil {
		return err
	}
	if guest.Level == noLogin {
		err = target.Server.Engine.Dismiss(ctx, target.Tenant, guest.User)
	} else {
		err = target.Server.Engine.Admit(ctx, target.Tenant, guest)
	}
	if err != nil {
		return err
	}
	return l.store.SetUpstreamLevel(ctx, g.ID, guest.Level)
}
