package operation

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Service shows people their operations.
type Service struct{ store *store.Store }

// NewService makes the service.
func NewService(st *store.Store) *Service { return &Service{store: st} }

// Get gives one of the caller's operations.
func (s *Service) Get(ctx context.Context, by caller.Caller, operationID id.ID) (store.Operation, error) {
	if err := by.RequireAppScope(store.ScopeRead, store.ScopeWrite); err != nil {
		return store.Operation{}, err
	}
	op, err := s.store.Operation(ctx, by.Account.ID, operationID)
	if err != nil {
		return store.Operation{}, err
	}
	db, err := s.store.Database(ctx, op.DatabaseID)
	if fault.Is(err, fault.NotFound) {
		return op, nil // A clone that fails takes its database with it, and its caller must still learn why.
	}
	if err != nil {
		return store.Operation{}, err
	}
	if !by.Sees(db.ProjectID) {
		return store.Operation{}, fault.Missing("Operation")
	}
	return op, nil
}
