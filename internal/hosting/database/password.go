package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

// Reveal decrypts a database's password.
func (s *Service) Reveal(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	if !row.Converged() {
		// A rotate was cut short; finishing it makes the password shown the one that works.
		s.ConvergeNow(ctx, row.ID)
	}
	if err := record(ctx, s.store.Queries, by, audit.DatabaseRevealed, row); err != nil {
		return Revealed{}, err
	}
	return s.withPassword(row)
}

// Rotate gives a database a new password, and ends the connections made with the old one.
func (s *Service) Rotate(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	if !row.Hold.IsZero() {
		return Revealed{}, Busy()
	}
	server, err := s.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return Revealed{}, err
	}
	// Without this, a caller told "unavailable" would find the password changed later.
	if err := server.Call(ctx, server.Ready); err != nil {
		return Revealed{}, err
	}

	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.SetDatabasePassword(ctx, row.ID, s.keyring.Seal(row.ID, secret.Token())); err != nil {
			return err
		}
		if err := record(ctx, tx.Queries, by, audit.DatabaseRotated, row); err != nil {
			return err
		}
		return enqueue(ctx, tx, row.ID)
	})
	if err != nil {
		return Revealed{}, err
	}
	if err := s.convergeOn(ctx, server, row.ID); err != nil {
		return Revealed{}, fault.New(fault.Unavailable,
			"The new password is saved, but %s did not confirm it. It takes effect as soon as the server answers: reveal it then.",
			row.Engine.Title()).With(fault.CodeEngineUnavailable).Because(err)
	}
	return s.current(ctx, by, row.ID)
}

// current reads a database afresh after a change, since another change may have overtaken it.
func (s *Service) current(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	return s.withPassword(row)
}

func (s *Service) withPassword(row store.Database) (Revealed, error) {
	owners := row
	owners.Hold = id.ID{} // The owner's password is the one that works after a hold.
	target, err := s.target(owners)
	if err != nil {
		return Revealed{}, err
	}
	return Revealed{Database: s.describe(row), Login: target.Server.Login(target.Tenant)}, nil
}
