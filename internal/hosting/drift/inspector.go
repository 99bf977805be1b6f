package drift

import (
	"context"
	"errors"
	"log/slog"
	"strings"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// Inspector compares servers with the store. It trusts its caller.
type Inspector struct {
	store   *store.Store
	fleet   *fleet.Fleet
	keeper  *keeper.Keeper
	keyring *secret.Keyring
	log     *slog.Logger
}

// NewInspector makes the inspector.
func NewInspector(
	st *store.Store, servers *fleet.Fleet, databases *keeper.Keeper, keyring *secret.Keyring, log *slog.Logger,
) *Inspector {
	return &Inspector{store: st, fleet: servers, keeper: databases, keyring: keyring, log: log}
}

// treatment is what an inspection does about what it finds.
type treatment int

const (
	reportOnly treatment = iota
	repair
)

func (in *Inspector) inspect(ctx context.Context, server *fleet.Server, how treatment) ([]store.Finding, error) {
	stock, err := in.takeStock(ctx, server)
	if err != nil {
		return nil, err
	}
	findings, err := lackingPrograms(ctx, server)
	if err != nil {
		return nil, err
	}
	for _, lack := range findings {
		in.log.WarnContext(ctx, lack.Detail, "engine", server.Kind, "server", server.ID)
	}
	findings = append(findings, stock.unknown()...)
	for _, login := range stock.abandonedLogins() {
		found, err := inspectAbandonedLogin(ctx, server, login, how)
		if err != nil {
			return nil, err
		}
		findings = append(findings, found...)
	}
	for _, row := range stock.rows {
		found, err := in.inspectDatabase(ctx, server, row, how)
		if err != nil {
			return nil, err
		}
		findings = append(findings, found...)
	}
	return findings, nil
}

// inspectAbandonedLogin fails only if the whole server has gone down. A login that stays is a finding.
func inspectAbandonedLogin(ctx context.Context, server *fleet.Server, login guest, how treatment) ([]store.Finding, error) {
	detail := "a temporary login has outlived its work"
	if how == repair {
		err := server.Call(ctx, func(ctx context.Context) error { return server.Engine.Dismiss(ctx, login.tenant, login.user) })
		if err == nil {
			return nil, nil
		}
		if server.Call(ctx, server.Ready) != nil {
			return nil, err
		}
		detail += ", and could not be removed: " + causeOf(err).Error()
	}
	return []store.Finding{{Subject: login.user, Kind: store.FindingDrifted, Detail: detail}}, nil
}

// inspectDatabase fails only if the whole server has gone down. Any other failure is a finding.
func (in *Inspector) inspectDatabase(
	ctx context.Context, server *fleet.Server, row store.Database, how treatment,
) ([]store.Finding, error) {
	finding := func(kind store.FindingKind, detail string) []store.Finding {
		return []store.Finding{{Subject: row.DBName, Kind: kind, Detail: detail}}
	}
	drift, err := in.driftOf(ctx, row.ID, how)
	if errors.Is(err, engine.ErrVanished) {
		return finding(store.FindingVanished, "the store has this database, but the server does not"), nil
	}
	if err != nil {
		if server.Call(ctx, server.Ready) != nil {
			return nil, err
		}
		return finding(store.FindingDrifted, "it could not be checked: "+causeOf(err).Error()), nil
	}

	if len(drift) == 0 {
		return nil, nil
	}
	if how == repair {
		return finding(store.FindingRepaired, strings.Join(drift, "; ")), nil
	}
	return finding(store.FindingDrifted, strings.Join(drift, "; ")), nil
}

func (in *Inspector) driftOf(ctx context.Context, databaseID id.ID, how treatment) ([]string, error) {
	if how == repair {
		return in.keeper.Repair(ctx, caller.Cubby(), databaseID)
	}
	return in.keeper.Inspect(ctx, databaseID)
}

// causeOf looks behind the message that a tenant would be given, since findings are for operators.
func causeOf(err error) error {
	if cause := fault.From(err).Cause; cause != nil {
		return cause
	}
	return err
}
