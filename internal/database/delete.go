package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/audit"
	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Delete frees a database's slot and name at once, and drops it now or when its server is back.
func (s *Service) Delete(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	if err := by.RequireLogin(); err != nil {
		return err
	}
	row, err := s.owned(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.MarkDatabaseDeleted(ctx, row.ID); err != nil {
			return err
		}
		if err := record(ctx, tx.Queries, by, audit.DatabaseDeleted, row); err != nil {
			return err
		}
		return enqueue(ctx, tx, row.ID)
	})
	if err == nil {
		s.ConvergeNow(ctx, row.ID)
		s.EnforceQuota(ctx, row.AccountID)
	}
	return err
}
