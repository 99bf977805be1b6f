// Package external holds the databases that can be shared: outside ones that admins register, and
// Cubby's own.
package external

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Service registers and lists databases.
type Service struct {
	store   *store.Store
	fleet   *fleet.Fleet
	keyring *secret.Keyring
}

// NewService makes the service.
func NewService(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring) *Service {
	return &Service{store: st, fleet: servers, keyring: keyring}
}

// List gives admins and viewers every database, and others those that they own or have a grant on.
func (s *Service) List(ctx context.Context, by caller.Caller, page store.Page) ([]store.Shareable, error) {
	filter := visibleTo(by)
	filter.Page = page
	found, err := s.store.Shareables(ctx, filter)
	if err != nil {
		return nil, err
	}
	for i, db := range found {
		found[i] = s.shownTo(by, db)
	}
	return found, nil
}

// Get is List for one database.
func (s *Service) Get(ctx context.Context, by caller.Caller, databaseID id.ID) (store.Shareable, error) {
	filter := visibleTo(by)
	filter.ID = databaseID
	db, err := s.store.Shareable(ctx, filter)
	if err != nil {
		return store.Shareable{}, err
	}
	return s.shownTo(by, db), nil
}

func visibleTo(by caller.Caller) store.ShareableFilter {
	filter := store.ShareableFilter{Project: by.Project()}
	if !by.IsObserver() {
		filter.KnownTo = by.Account.ID
	}
	return filter
}

// shownTo gives a database as the caller may see it. Only admins see its address and its logins.
func (s *Service) shownTo(by caller.Caller, db store.Shareable) store.Shareable {
	if !by.IsAdmin() {
		db.Registered = store.Registered{ID: db.ID, Name: db.Name, Description: db.Description, Engine: db.Engine}
		return db
	}
	if db.IsRegistered() {
		return db
	}
	server, err := s.fleet.Server(db.ServerID, db.Engine)
	if err != nil {
		return db // A database whose server is not on offer is still listed, without an address.
	}
	db.Host = server.Host
	db.Port = server.Port
	return db
}
