package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Move puts a database in one of the caller's projects, or in none.
func (s *Service) Move(ctx context.Context, by caller.Caller, databaseID, project id.ID) error {
	if err := by.RequireLogin(); err != nil {
		return err
	}
	row, err := s.keeper.Owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	row.ProjectID = project
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, row.AccountID); err != nil {
			return err
		}
		if err := tx.CheckProject(ctx, row.AccountID, project); err != nil {
			return err
		}
		if err := tx.MoveDatabase(ctx, row.ID, project); err != nil {
			return err
		}
		return audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseMoved, row)
	})
}
