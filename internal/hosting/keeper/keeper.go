// Package keeper makes each database on its server match its row in the store, and lets the other
// services work inside one.
//
// Apart from Owned and Open, its methods trust their caller. Handlers are never given a Keeper:
// they go through a service, which decides who may do what.
package keeper

import (
	"context"
	"log/slog"
	"sync"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Keeper works on provisioned databases, whoever owns them.
type Keeper struct {
	store   *store.Store
	fleet   *fleet.Fleet
	keyring *secret.Keyring
	limits  ConnectionLimits
	log     *slog.Logger
	// givenUp holds an Abandonment for each create whose failure the store has yet to learn of.
	givenUp sync.Map
	// connecting is by database, and privileged by account.
	connecting, privileged turns
}

// New makes the keeper.
func New(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring, limits ConnectionLimits, log *slog.Logger) *Keeper {
	return &Keeper{store: st, fleet: servers, keyring: keyring, limits: limits, log: log}
}

// Owned finds one of the caller's databases, for an action that needs a scope. Anyone else's is
// not found, and nor is one outside a key's project.
func (k *Keeper) Owned(ctx context.Context, by caller.Caller, databaseID id.ID, scope store.Scope) (store.Database, error) {
	return Owned(ctx, k.store.Queries, by, databaseID, scope)
}

// Owned is Keeper.Owned, for use in a transaction.
func Owned(ctx context.Context, q store.Queries, by caller.Caller, databaseID id.ID, scope store.Scope) (store.Database, error) {
	if err := by.RequireAppScope(scope); err != nil {
		return store.Database{}, err
	}
	row, err := q.OwnedDatabase(ctx, by.Account.ID, databaseID)
	if err != nil {
		return store.Database{}, err
	}
	if !by.Sees(row.ProjectID) {
		return store.Database{}, fault.Missing("Database")
	}
	return row, nil
}

// Open is Owned, for work that reaches the database's server.
func (k *Keeper) Open(ctx context.Context, by caller.Caller, databaseID id.ID, scope store.Scope) (Target, error) {
	row, err := k.Owned(ctx, by, databaseID, scope)
	if err != nil {
		return Target{}, err
	}
	return k.target(row)
}

// OpenForJob opens any database, for background work that was authorised when it was queued.
func (k *Keeper) OpenForJob(ctx context.Context, databaseID id.ID) (Target, error) {
	row, err := k.store.Database(ctx, databaseID)
	if err != nil {
		return Target{}, err
	}
	return k.target(row)
}

// Reach fails unless a database's server answers now.
func (k *Keeper) Reach(ctx context.Context, row store.Database) error {
	server, err := k.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return err
	}
	return server.Call(ctx, server.Ready)
}

func (k *Keeper) target(row store.Database) (Target, error) {
	server, err := k.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return Target{}, err
	}
	tenant, err := k.tenant(row)
	if err != nil {
		return Target{}, err
	}
	return Target{Database: row, Server: server, Tenant: tenant}, nil
}

// tenant is what a database's server should have.
func (k *Keeper) tenant(row store.Database) (engine.Tenant, error) {
	password, err := k.keyring.Open(row.ID, row.SealedPassword)
	if err != nil {
		return engine.Tenant{}, err
	}
	return underHold(row, engine.Tenant{
		Database:    row.DBName,
		User:        row.DBUser,
		Password:    password,
		Mode:        state.Mode(row.DatabaseCondition),
		Connections: k.currentLimit(row),
		Collation:   row.Collation,
		LockKeys:    k.lockKeys(),
	}), nil
}

func (k *Keeper) lockKeys() []secret.Key {
	var keys []secret.Key
	for _, key := range k.keyring.Keys() {
		keys = append(keys, secret.Key(key.Derive("lock")))
	}
	return keys
}
