// Package drift finds where the servers have come to differ from the store. It mends what is safe
// to mend, and reports the rest: it neither makes a vanished database nor drops an unknown one.
package drift

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/store"
)

// Service lets admins start a sweep, and read what the sweeps found.
type Service struct {
	store     *store.Store
	inspector *Inspector
}

// NewService makes the service.
func NewService(st *store.Store, inspector *Inspector) *Service {
	return &Service{store: st, inspector: inspector}
}

// SweepNow queues a sweep of each server.
func (s *Service) SweepNow(ctx context.Context, by caller.Caller) error {
	if err := by.RequireAdmin(); err != nil {
		return err
	}
	return s.inspector.ScheduleSweeps(ctx)
}

// Findings gives what the sweeps found.
func (s *Service) Findings(ctx context.Context, by caller.Caller, page store.Page) ([]store.Finding, error) {
	if err := by.RequireAdmin(); err != nil {
		return nil, err
	}
	return s.store.Findings(ctx, page)
}
