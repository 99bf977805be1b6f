package database

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// visitLifetime is longer than any work that a temporary login is made for.
const visitLifetime = 7 * time.Hour

// Inspect lists how a database differs from its row, and with repair mends that. A database that
// is being changed has no drift. One that has vanished fails with engine.ErrVanished.
func (s *Service) Inspect(ctx context.Context, by caller.Caller, databaseID id.ID, repair bool) (drift []string, err error) {
	err = s.whileSettled(ctx, databaseID, func(ctx context.Context, current Target) error {
		eng := current.Server.Engine
		drift, err = eng.Inspect(ctx, current.Tenant)
		if errors.Is(err, engine.ErrVanished) && repair {
			// Its user may be able to make it again, so it must still match.
			_ = eng.Apply(ctx, current.Tenant)
		}
		if err != nil || len(drift) == 0 || !repair {
			return err
		}
		if err := s.apply(ctx, eng, current.Tenant); err != nil {
			return err
		}
		details := Details(current.Database)
		details.Note = strings.Join(drift, "; ")
		return audit.Record(ctx, s.store.Queries, by, audit.DatabaseRepaired, current.AccountID, details)
	})
	return drift, err
}

// Check inspects and repairs one of the caller's databases.
func (s *Service) Check(ctx context.Context, by caller.Caller, databaseID id.ID) (repaired []string, err error) {
	_, err = s.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err == nil {
		err = s.Converge(ctx, databaseID)
	}
	if err == nil {
		repaired, err = s.Inspect(ctx, by, databaseID, true)
	}
	if errors.Is(err, engine.ErrVanished) {
		return nil, vanished()
	}
	return repaired, err
}

// Visitor reports whether a guest, by its purpose and id, is a temporary login, and whether
// its work must be over.
func Visitor(guest string) (is, abandoned bool) {
	made, ok := id.Parse(strings.TrimPrefix(guest, string(visitorMark)))
	is = ok && guest[0] == visitorMark
	return is, is && time.Since(made.Time()) > visitLifetime
}

func vanished() error {
	return fault.New(fault.Conflict, "This database is missing from its server, and Cubby does not make an empty one in its place. Restore a backup, or delete it.").
		Because(engine.ErrVanished)
}
