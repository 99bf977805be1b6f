package keeper

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	parallelConverges = 16
	recordTimeout     = 2 * time.Second
)

var errNamesTaken = errors.New("the server already has a database or user of this name that Cubby did not make")

// Converge makes the server match a database's row. It is safe to call at any time, from any
// replica, any number of times.
func (k *Keeper) Converge(ctx context.Context, databaseID id.ID) error {
	row, err := k.store.Database(ctx, databaseID)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if row.Converged() {
		return nil
	}
	// A database for which nothing was made can be forgotten even while its server is down.
	if state.Of(row.DatabaseCondition) == state.Dropping && k.store.RemoveReservedDatabase(ctx, row.ID) == nil {
		return nil
	}
	server, err := k.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return err
	}
	return server.Call(ctx, func(ctx context.Context) error {
		return k.store.WithLock(ctx, databaseID, func(ctx context.Context) error { return k.convergeLocked(ctx, server, databaseID) })
	})
}

// ConvergeNow converges databases whose change is committed. A failure is only logged: each has
// a job that will finish the work.
func (k *Keeper) ConvergeNow(ctx context.Context, databaseIDs ...id.ID) {
	var group errgroup.Group
	group.SetLimit(parallelConverges)
	for _, databaseID := range databaseIDs {
		group.Go(func() error {
			if err := k.Converge(ctx, databaseID); err != nil {
				k.log.WarnContext(ctx, "a change will be retried", "database", databaseID, "error", err)
			}
			return nil
		})
	}
	_ = group.Wait()
}

// convergeLocked reads the row again, since it may have changed while the lock was awaited.
func (k *Keeper) convergeLocked(ctx context.Context, server *fleet.Server, databaseID id.ID) error {
	if err := k.recordIfGivenUp(ctx, databaseID); err != nil {
		return fault.From(err) // Unexplained, it would be blamed on the server.
	}
	row, err := k.store.Database(ctx, databaseID)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if row.Converged() {
		return nil
	}
	tenant, err := k.tenant(row)
	if err != nil {
		return fault.From(err) // Unexplained, it would be blamed on the server.
	}
	target := Target{Database: row, Server: server, Tenant: tenant}

	if target.State() == state.Dropping {
		return k.drop(ctx, target)
	}
	if err := k.catchUp(ctx, target); err != nil {
		return err
	}
	if err := admitLoader(ctx, target); err != nil {
		return err
	}
	// If the lock was lost meanwhile, this may have been an older revision than another's, and the store must learn so.
	ctx, cancel := context.WithTimeout(store.Unfenced(context.WithoutCancel(ctx)), recordTimeout)
	defer cancel()
	return k.store.MarkDatabaseConverged(ctx, row.ID, row.Revision)
}

func (k *Keeper) catchUp(ctx context.Context, target Target) error {
	switch {
	case target.Stage != store.StageReady:
		return k.provision(ctx, target)
	case target.CutoffRevision > target.ConvergedRevision:
		return k.applyWithCutOff(ctx, target)
	case target.Tenant.Mode == engine.Writable && target.Engine.KeepsConnections():
		return k.setRights(ctx, target) // Open connections get them at once, and nothing that they run has too many.
	}
	return k.apply(ctx, target)
}

func (k *Keeper) provision(ctx context.Context, target Target) error {
	if target.Stage == store.StageReserved {
		if err := k.claim(ctx, target); err != nil {
			return err
		}
	}
	return target.Server.Create(ctx, target.Tenant)
}

// claim records that the names are free on the server, so that Cubby never adopts or drops what another made.
func (k *Keeper) claim(ctx context.Context, target Target) error {
	if err := target.Server.Ready(ctx); err != nil {
		return err
	}
	taken, err := target.Server.Engine.Taken(ctx, target.Tenant)
	if err != nil {
		return err
	}
	if taken {
		return errNamesTaken
	}
	return k.store.ClaimDatabase(ctx, target.ID, target.Tenant.Connections)
}

// apply always disconnects: open connections, or what they are running, keep an old password's or mode's rights.
func (k *Keeper) apply(ctx context.Context, target Target) error {
	err := k.setRights(ctx, target)
	// An engine that keeps connections takes the rights away first, so it may have done that much before it failed.
	if err != nil && !target.Engine.KeepsConnections() {
		return err
	}
	return errors.Join(err, target.Server.Engine.Disconnect(ctx, target.Tenant))
}

func (k *Keeper) setRights(ctx context.Context, target Target) error {
	err := target.Server.Engine.Apply(ctx, target.Tenant)
	if errors.Is(err, engine.ErrVanished) {
		k.log.WarnContext(ctx, "a database is missing from its server", "name", target.DBName)
		return nil
	}
	return err
}

func (k *Keeper) drop(ctx context.Context, target Target) error {
	if target.Stage != store.StageReserved {
		if err := target.Server.Engine.Drop(ctx, target.Tenant); err != nil {
			return err
		}
	}
	return k.store.RemoveDatabase(ctx, target.ID)
}

// WhileLocked runs fn under a database's lock, with its row as it is then. It fails with
// fault.NotFound once the database has been dropped.
func (k *Keeper) WhileLocked(ctx context.Context, databaseID id.ID, fn func(context.Context, Target) error) error {
	before, err := k.OpenForJob(ctx, databaseID)
	if err != nil {
		return err
	}
	return before.Server.Call(ctx, func(ctx context.Context) error {
		return k.store.WithLock(ctx, databaseID, func(ctx context.Context) error {
			target, err := k.OpenForJob(ctx, databaseID)
			if err != nil {
				return err
			}
			return fn(ctx, target)
		})
	})
}
