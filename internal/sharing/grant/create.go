package grant

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	maxOpenGrants = 100
	maxLimit      = 1 << 53
)

// Request asks for a grant.
type Request struct {
	// Username may stand for UserID.
	UserID     id.ID
	Username   string
	DatabaseID id.ID
	Level      engine.Level
	// StartsAt is now if nil.
	StartsAt, ExpiresAt  *time.Time
	MaxQueries, MaxBytes *int64
	CaptureRows          bool
}

// Create grants access. Admins share any database, and owners their own.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (store.Grant, error) {
	db, err := s.shareable(ctx, by, req.DatabaseID)
	if err != nil {
		return store.Grant{}, err
	}
	user, err := s.grantee(ctx, req)
	if err := cmp.Or(req.check(), err); err != nil {
		return store.Grant{}, err
	}
	g := store.Grant{
		ID: id.New(), UserID: user.ID, Username: user.Username, DatabaseID: db.ID, DatabaseName: db.Name, Registered: db.IsRegistered(),
		Engine: db.Engine, OwnerID: cmp.Or(db.OwnerID, by.Account.ID), Level: req.Level, GrantedBy: by.Account.ID,
		StartsAt: *cmp.Or(req.StartsAt, new(time.Now())), ExpiresAt: *req.ExpiresAt,
		MaxQueries: req.MaxQueries, MaxBytes: req.MaxBytes, CaptureRows: req.CaptureRows, Login: "g_" + strings.ToLower(secret.Token()[:16]),
	}
	g.SealedPasswords = s.keyring.Seal(g.ID, secret.Token()+" "+secret.Token())
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, g.OwnerID); err != nil {
			return err
		}
		if open, err := tx.CountOpenGrants(ctx, db.ID); err != nil || open >= maxOpenGrants && !g.Registered {
			return cmp.Or[error](err, fault.New(fault.Conflict, "A database has at most %d open grants. Revoke one first.", maxOpenGrants))
		}
		return cmp.Or(tx.InsertGrant(ctx, g), record(ctx, tx.Queries, by, audit.GrantCreated, g))
	})
	if err != nil {
		return store.Grant{}, err
	}
	s.convergeNow(ctx, g)
	return s.store.Grant(ctx, g.ID, store.GrantScope{})
}

func (s *Service) shareable(ctx context.Context, by caller.Caller, databaseID id.ID) (store.Shareable, error) {
	if databaseID.IsZero() {
		return store.Shareable{}, fault.Field("database_id", "A database_id is required.")
	}
	db, err := s.registry.Get(ctx, by, databaseID)
	switch {
	case by.IsAdmin() || fault.Unless(err, fault.NotFound) != nil:
		return db, err
	case db.OwnerID != by.Account.ID:
		return db, fault.New(fault.Forbidden, "Only its owner or an admin can share a database.")
	}
	return db, by.RequireApp()
}

func (s *Service) grantee(ctx context.Context, req Request) (store.Account, error) {
	if !req.UserID.IsZero() {
		return s.store.Account(ctx, req.UserID)
	}
	name, err := fault.RequiredLine("username", req.Username, 100)
	if err != nil {
		return store.Account{}, err
	}
	user, err := s.store.AccountByName(ctx, name)
	if fault.Is(err, fault.NotFound) {
		err = fault.Missing("User").On("username")
	}
	return user, err
}

func (r Request) check() error {
	outOfRange := func(limit *int64) bool { return limit != nil && (*limit < 1 || *limit > maxLimit) }
	switch {
	case r.Level != engine.Read && r.Level != engine.Write:
		return fault.Field("access_level", "The access_level must be read or write.")
	case r.ExpiresAt == nil || !r.ExpiresAt.After(time.Now()):
		return fault.Field("expires_at", "A grant needs an expires_at in the future.")
	case r.StartsAt != nil && !r.ExpiresAt.After(*r.StartsAt):
		return fault.Field("expires_at", "A grant must expire after it starts.")
	case outOfRange(r.MaxQueries):
		return fault.Field("max_query_counts", "The limit of queries must be from 1 to 2^53, or left out.")
	case outOfRange(r.MaxBytes):
		return fault.Field("max_bytes_transferred", "The limit of bytes must be from 1 to 2^53, or left out.")
	}
	return nil
}
