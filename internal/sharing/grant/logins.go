package grant

import (
	"context"
	"log/slog"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
)

// A grant has two logins. The grantee uses one at the gateway. The gateway uses the other upstream,
// on the database's server, and nobody is told that one: it would lead round the gateway.

// Logins gives the gateway a grant's logins, and keeps the upstream ones as they should be. It
// trusts its caller, so handlers are never given it.
type Logins struct {
	store   *store.Store
	keeper  *keeper.Keeper
	keyring *secret.Keyring
	log     *slog.Logger
	// settings paces the looks at an owner's settings.
	settings rounds
}

// NewLogins makes the logins.
func NewLogins(st *store.Store, databases *keeper.Keeper, keyring *secret.Keyring, log *slog.Logger) *Logins {
	return &Logins{store: st, keeper: databases, keyring: keyring, log: log}
}

// passwords are sealed together, with a space between them.
type passwords struct{ gateway, upstream string }

func (l *Logins) sealNewPasswords(grantID id.ID) []byte {
	return l.keyring.Seal(grantID, secret.Token()+" "+secret.Token())
}

func (l *Logins) passwordsOf(g store.Grant) (passwords, error) {
	both, err := l.keyring.Open(g.ID, g.SealedPasswords)
	if err != nil {
		return passwords{}, err
	}
	gateway, upstream, _ := strings.Cut(both, " ")
	return passwords{gateway: gateway, upstream: upstream}, nil
}

// ByLogin finds a grant for the gateway, with the password that its grantee must prove.
func (l *Logins) ByLogin(ctx context.Context, login string) (store.Grant, string, error) {
	// A login comes straight off the wire, and the store refuses some bytes with an error.
	if _, err := fault.RequiredLine("login", login, maxNameLength); err != nil {
		return store.Grant{}, "", fault.Missing("Grant")
	}
	g, err := l.store.GrantByLogin(ctx, login)
	if err != nil {
		return store.Grant{}, "", err
	}
	passwords, err := l.passwordsOf(g)
	return g, passwords.gateway, err
}

// Upstream is how the gateway reaches the database under a grant. With repair, a provisioned
// database's login is made afresh.
func (l *Logins) Upstream(ctx context.Context, g store.Grant, repair bool) (dburl.URL, error) {
	if g.Registered {
		db, err := l.store.Shareable(ctx, store.ShareableFilter{ID: g.DatabaseID})
		if err != nil {
			return dburl.URL{}, err
		}
		return external.Address(l.keyring, db.Registered, g.Level == engine.Read)
	}

	target, err := l.keeper.OpenForJob(ctx, g.DatabaseID)
	if err != nil {
		return dburl.URL{}, err
	}
	if repair || !converged(g) {
		if err := l.converge(ctx, g, repair); err != nil {
			return dburl.URL{}, err
		}
	}
	guest, err := l.guestOf(g, target)
	if err != nil {
		return dburl.URL{}, err
	}
	// The owner changes its settings on the server, where Cubby does not hear of it, so each login looks.
	if host, hasSettings := target.Server.Engine.(engine.SettingsHost); hasSettings {
		l.settings.join(ctx, g.ID, func(ctx context.Context) {
			if err := host.ShareSettings(ctx, target.Tenant, guest.User); err != nil {
				l.log.WarnContext(ctx, "a grant keeps the settings that it had", "grant", g.ID, "error", err)
			}
		})
	}
	return g.Engine.As(target.Server.Admin, target.DBName, guest.User, guest.Password), nil
}
