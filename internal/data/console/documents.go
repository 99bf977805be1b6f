package console

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// Place is a collection, and for the calls on one document its id.
type Place struct {
	Database             id.ID
	Collection, Document string
}

func (s *Service) openDocuments(ctx context.Context, by caller.Caller, databaseID id.ID, scope store.Scope) (database.Target, error) {
	target, err := s.databases.Open(ctx, by, databaseID, scope)
	if err == nil && !target.Engine.HasDocuments() {
		err = fault.New(fault.Invalid, "Collections and documents are for MongoDB databases, and this one is %s.", target.Engine.Title())
	}
	return target, err
}

// Collections lists a database's collections by name.
func (s *Service) Collections(ctx context.Context, by caller.Caller, databaseID id.ID) ([]engine.Table, error) {
	if _, err := s.openDocuments(ctx, by, databaseID, store.ScopeRead); err != nil {
		return nil, err
	}
	return s.Tables(ctx, by, databaseID)
}

// WithDocuments runs fn on a database's documents, for a caller who has the scope.
func (s *Service) WithDocuments(ctx context.Context, by caller.Caller, at Place, scope store.Scope, fn func(context.Context, engine.Documents) error) error {
	target, err := s.openDocuments(ctx, by, at.Database, scope)
	if err := cmp.Or(err, engine.CheckCollection(at.Collection)); err != nil {
		return err
	}
	if scope == store.ScopeWrite && target.OwnerOverQuota {
		return database.OutOfStorage()
	}
	return inSession(ctx, target, func(ctx context.Context, session engine.Session) error { return fn(ctx, session.(engine.Documents)) })
}
