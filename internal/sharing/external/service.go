// Package external holds the databases that can be shared: outside ones that admins register, and
// Cubby's own.
package external

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	tryTimeout           = 7 * time.Second
	maxNameLength        = 100
	maxDescriptionLength = 1000
	maxPasswordLength    = 1000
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

func reach(by caller.Caller) store.ShareableFilter {
	filter := store.ShareableFilter{Project: by.Project()}
	if !by.IsObserver() {
		filter.KnownTo = by.Account.ID
	}
	return filter
}

// shown leaves addresses and logins to admins.
func (s *Service) shown(by caller.Caller, db store.Shareable) store.Shareable {
	if !by.IsAdmin() {
		db.Registered = store.Registered{ID: db.ID, Name: db.Name, Description: db.Description, Engine: db.Engine}
	} else if !db.IsRegistered() {
		if server, err := s.fleet.Server(db.ServerID, db.Engine); err == nil {
			db.Host, db.Port = server.Host, server.Port
		}
	}
	return db
}

// List gives admins and viewers every database, and others those that they own or have a grant on.
func (s *Service) List(ctx context.Context, by caller.Caller, page store.Page) ([]store.Shareable, error) {
	filter := reach(by)
	filter.Page = page
	found, err := s.store.Shareables(ctx, filter)
	for i, db := range found {
		found[i] = s.shown(by, db)
	}
	return found, err
}

// Get is List for one database.
func (s *Service) Get(ctx context.Context, by caller.Caller, databaseID id.ID) (store.Shareable, error) {
	filter := reach(by)
	filter.ID = databaseID
	db, err := s.store.Shareable(ctx, filter)
	return s.shown(by, db), err
}

// Address is how the gateway reaches a registered database, with its read-only login if asked and it has one.
func Address(keyring *secret.Keyring, r store.Registered, readOnly bool) (dburl.URL, error) {
	user, sealed := r.Username, r.SealedPassword
	if readOnly && r.ReadUsername != "" {
		user, sealed = r.ReadUsername, r.SealedReadPassword
	}
	password, err := keyring.Open(r.ID, sealed)
	login := engine.Login{Kind: r.Engine, Host: r.Host, Port: r.Port, Database: r.DatabaseName, User: user, Password: password}
	return login.ExternalURL(engine.External{SSLMode: r.SSLMode, AuthSource: r.AuthSource}), err
}
