package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// Revealed is a database with its password.
type Revealed struct {
	Database
	Login engine.Login
}

// Reveal decrypts a database's password.
func (s *Service) Reveal(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	if !row.Converged() {
		// A rotate was cut short; finishing it makes the password shown the one that works.
		s.keeper.ConvergeNow(ctx, row.ID)
	}
	if err := audit.RecordDatabase(ctx, s.store.Queries, by, audit.DatabaseRevealed, row); err != nil {
		return Revealed{}, err
	}
	return s.withBackupsAndPassword(ctx, row)
}

// Rotate gives a database a new password, and ends whatever got in before: the connections made with
// the old one, and an import, whose script could set a password of its own.
func (s *Service) Rotate(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	// Without this, a caller told "unavailable" would find the password changed later.
	if err := s.keeper.Reach(ctx, row); err != nil {
		return Revealed{}, err
	}
	if err := s.store.InTx(ctx, func(tx *store.Tx) error { return s.rotate(ctx, tx, by, row.ID) }); err != nil {
		return Revealed{}, err
	}
	if err := s.keeper.Converge(ctx, row.ID); err != nil {
		return Revealed{}, unconfirmed(row.Engine).Because(err)
	}
	return s.reread(ctx, by, row.ID)
}

func (s *Service) rotate(ctx context.Context, tx *store.Tx, by caller.Caller, databaseID id.ID) error {
	row, err := tx.LockDatabase(ctx, databaseID)
	if err != nil {
		return err
	}
	importing, err := keeper.StopImport(ctx, tx, row.ID, "The import was stopped, because the password was rotated.")
	if err != nil {
		return err
	}
	// The hold of an import does not stand in the way: the new password works once that is undone.
	if now := state.Of(row.DatabaseCondition); now != state.Loading || !importing {
		if err := now.Check(state.Rotate); err != nil {
			return err
		}
	}
	if err := tx.SetDatabasePassword(ctx, row.ID, s.keyring.Seal(row.ID, secret.Token())); err != nil {
		return err
	}
	if err := audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseRotated, row); err != nil {
		return err
	}
	return keeper.ConvergeLater(ctx, tx, row.ID)
}

func unconfirmed(kind engine.Kind) *fault.Error {
	const format = "The new password is saved, but %s did not confirm it. " +
		"It takes effect as soon as the server answers: reveal it then."
	return fault.New(fault.Unavailable, format, kind.Title()).With(fault.CodeEngineUnavailable)
}

// reread reads a database afresh after a change, since another change may have overtaken it.
func (s *Service) reread(ctx context.Context, by caller.Caller, databaseID id.ID) (Revealed, error) {
	row, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return Revealed{}, err
	}
	return s.withBackupsAndPassword(ctx, row)
}

func (s *Service) withBackupsAndPassword(ctx context.Context, row store.Database) (Revealed, error) {
	backups, err := s.backupStanding(ctx, row.ID)
	if err != nil {
		return Revealed{}, err
	}
	return s.withPassword(row, backups)
}

// withPassword gives the owner's password. For a held database, that is the one that works after the load.
func (s *Service) withPassword(row store.Database, backups store.BackupStanding) (Revealed, error) {
	server, err := s.fleet.Server(row.ServerID, row.Engine)
	if err != nil {
		return Revealed{}, err
	}
	password, err := s.keyring.Open(row.ID, row.SealedPassword)
	if err != nil {
		return Revealed{}, err
	}
	login := server.Login(engine.Tenant{Database: row.DBName, User: row.DBUser, Password: password})
	return Revealed{Database: s.describe(row, backups), Login: login}, nil
}
