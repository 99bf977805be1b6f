package audit

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

const maxTypeLength = 100

// Service reads the trail.
type Service struct{ store *store.Store }

// NewService makes the service.
func NewService(st *store.Store) *Service { return &Service{store: st} }

// List gives admins and viewers everyone's events, newest first.
func (s *Service) List(ctx context.Context, by caller.Caller, filter store.AuditFilter) ([]store.AuditEvent, error) {
	if err := by.RequireObserver(); err != nil {
		return nil, err
	}
	eventType, err := fault.Line("event_type", filter.Type, maxTypeLength)
	if err != nil {
		return nil, err
	}
	filter.Type = eventType
	return s.store.AuditEvents(ctx, filter)
}

// Own gives the events about the caller's account, newest first.
func (s *Service) Own(ctx context.Context, by caller.Caller, page store.Page) ([]store.AuditEvent, error) {
	return s.store.AuditEvents(ctx, store.AuditFilter{Account: by.Account.ID, Page: page})
}

// Types gives admins and viewers the types of event that have occurred.
func (s *Service) Types(ctx context.Context, by caller.Caller) ([]string, error) {
	if err := by.RequireObserver(); err != nil {
		return nil, err
	}
	return s.store.AuditEventTypes(ctx)
}
