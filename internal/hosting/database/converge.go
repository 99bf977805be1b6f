package database

import (
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

const parallelConverges = 16

var errNamesTaken = errors.New("the server already has a database or user of this name that Cubby did not make")

// Converge makes the engine match a database's row. It is safe to call at any time, from any
// replica, any number of times.
func (s *Service) Converge(ctx context.Context, databaseID id.ID) error {
	row, err := s.store.Database(ctx, databaseID)
	if err != nil || row.Converged() {
		return fault.Unless(err, fault.NotFound)
	}
	// With nothing made, forgetting needs no server. If a claim got in first, there is work to do.
	if row.Deleted && s.store.RemoveReservedDatabase(ctx, row.ID) == nil {
		return nil
	}
	server, err := s.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return err
	}
	return s.convergeOn(ctx, server, row.ID)
}

// ConvergeNow converges databases whose change is committed. A failure is only logged: each has
// a job that will finish the work.
func (s *Service) ConvergeNow(ctx context.Context, databaseIDs ...id.ID) {
	var group errgroup.Group
	group.SetLimit(parallelConverges)
	for _, databaseID := range databaseIDs {
		group.Go(func() error {
			if err := s.Converge(ctx, databaseID); err != nil {
				s.log.WarnContext(ctx, "a change will be retried", "database", databaseID, "error", err)
			}
			return nil
		})
	}
	_ = group.Wait()
}

func (s *Service) convergeOn(ctx context.Context, server *fleet.Server, databaseID id.ID) error {
	return server.Call(ctx, func(ctx context.Context) error {
		return s.store.WithLock(ctx, databaseID, func() error {
			row, err := s.store.Database(ctx, databaseID)
			if err != nil || row.Converged() {
				return fault.Unless(err, fault.NotFound)
			}
			tenant, err := s.tenant(row)
			if err != nil {
				return fault.From(err)
			}
			if row.Deleted && !row.AwaitsBackup {
				return s.drop(ctx, server.Engine, row, tenant)
			}
			if row.Stage == store.StageReady {
				err = s.apply(ctx, server.Engine, tenant)
			} else {
				err = s.provision(ctx, server, row, tenant)
			}
			if err != nil {
				return err
			}
			return s.store.MarkDatabaseConverged(ctx, row.ID, row.Revision)
		})
	})
}

func (s *Service) provision(ctx context.Context, server *fleet.Server, row store.Database, tenant engine.Tenant) error {
	if row.Stage == store.StageReserved {
		if err := server.Ready(ctx); err != nil {
			return err
		}
		taken, err := server.Engine.Taken(ctx, tenant)
		if err != nil {
			return err
		}
		if taken {
			return errNamesTaken
		}
		if err := s.store.ClaimDatabase(ctx, row.ID); err != nil {
			return err
		}
	}
	return server.Create(ctx, tenant)
}

// apply always disconnects: open connections keep an old password's or mode's rights.
func (s *Service) apply(ctx context.Context, eng engine.Engine, tenant engine.Tenant) error {
	err := eng.Apply(ctx, tenant)
	if errors.Is(err, engine.ErrVanished) {
		s.log.WarnContext(ctx, "a database is missing from its server", "name", tenant.Database)
	} else if err != nil {
		return err
	}
	return eng.Disconnect(ctx, tenant)
}

func (s *Service) drop(ctx context.Context, eng engine.Engine, row store.Database, tenant engine.Tenant) error {
	if row.Stage != store.StageReserved {
		if err := eng.Drop(ctx, tenant); err != nil {
			return err
		}
	}
	return s.store.RemoveDatabase(ctx, row.ID)
}

// WhileLocked runs fn under a database's lock, with its row as it is then. It fails with
// fault.NotFound once the database has been dropped.
func (s *Service) WhileLocked(ctx context.Context, databaseID id.ID, fn func(context.Context, Target) error) error {
	target, err := s.OpenForJob(ctx, databaseID)
	if err != nil {
		return err
	}
	return target.Server.Call(ctx, func(ctx context.Context) error {
		return s.store.WithLock(ctx, databaseID, func() error {
			if target, err = s.OpenForJob(ctx, databaseID); err != nil {
				return err
			}
			return fn(ctx, target)
		})
	})
}

// whileSettled is WhileLocked, unless the database is being changed, loaded or deleted.
func (s *Service) whileSettled(ctx context.Context, databaseID id.ID, fn func(context.Context, Target) error) error {
	return fault.Unless(s.WhileLocked(ctx, databaseID, func(ctx context.Context, target Target) error {
		if !target.Converged() || !target.Hold.IsZero() || target.Deleted {
			return nil
		}
		return fn(ctx, target)
	}), fault.NotFound)
}
