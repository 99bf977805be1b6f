package keeper

import (
	"cmp"
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Target is a database with what it takes to work on it.
type Target struct {
	store.Database
	Server *fleet.Server
	Tenant engine.Tenant
}

// State is the database's state when it was opened.
func (t Target) State() state.State { return state.Of(t.DatabaseCondition) }

// Access is the tenant's own login, or that of the guest who loads in its place.
func (t Target) Access() engine.Access { return t.Tenant.Access() }

// Connected runs fn on a connection of a login. What the server refuses becomes a fault that quotes it.
func (t Target) Connected(ctx context.Context, login engine.Access, fn func(engine.Session) error) error {
	session, err := t.Server.Engine.Connect(ctx, login)
	if err != nil {
		return t.Server.Explain(err)
	}
	defer session.Close()
	return t.Server.Explain(fn(session))
}

// Size measures the database now, and records nothing. It fails with Vanished for one that is gone.
func (t Target) Size(ctx context.Context) (int64, error) {
	var sizes map[string]int64
	err := t.Server.Call(ctx, func(ctx context.Context) (err error) {
		sizes, err = t.Server.Engine.Sizes(ctx, []string{t.DBName})
		return err
	})
	if err != nil {
		return 0, err
	}
	size, found := sizes[t.DBName]
	if !found {
		return 0, Vanished()
	}
	return size, nil
}

// Tables lists the database's tables, the largest first.
func (t Target) Tables(ctx context.Context) ([]engine.Table, error) {
	var tables []engine.Table
	err := t.Server.Call(ctx, func(ctx context.Context) (err error) {
		tables, err = t.Server.Engine.Tables(ctx, t.DBName)
		return err
	})
	if err != nil || len(tables) == 0 {
		return nil, t.OrVanished(ctx, err)
	}
	slices.SortFunc(tables, func(a, b engine.Table) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Label(), b.Label()))
	})
	return tables, nil
}

// Table looks a table up in the catalog, so that a name that a person sent is known to be a table's.
func (t Target) Table(ctx context.Context, asked engine.Table) (engine.Table, error) {
	tables, err := t.Tables(ctx)
	if err != nil {
		return engine.Table{}, err
	}
	for _, table := range tables {
		if table.Schema == asked.Schema && table.Name == asked.Name {
			return table, nil
		}
	}
	return engine.Table{}, fault.Missing("Table")
}

// Vanished explains engine.ErrVanished to a database's owner.
func Vanished() error {
	const message = "This database is missing from its server. Restore a backup into it, choose Start empty, or delete it."
	return fault.New(fault.Conflict, message).Because(engine.ErrVanished)
}
