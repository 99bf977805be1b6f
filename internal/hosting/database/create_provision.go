package database

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

const abandonTimeout = 2 * time.Second

// provision makes a reserved database on its server, or gives it up.
func (s *Service) provision(ctx context.Context, by caller.Caller, row store.Database) error {
	failure := s.keeper.Converge(ctx, row.ID)
	if failure == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abandonTimeout)
	defer cancel()
	record := s.abandonment(by, row)
	err := record(ctx)
	if fault.Is(err, fault.NotFound) {
		return nil // Its job, or a repeat of the request, has made it ready after all.
	}
	if err != nil {
		s.keeper.GiveUp(row.ID, record)
		return failure
	}
	s.keeper.ConvergeNow(ctx, row.ID)
	return failure
}

func (s *Service) abandonment(by caller.Caller, row store.Database) keeper.Abandonment {
	return func(ctx context.Context) error {
		return s.store.InTx(ctx, func(tx *store.Tx) error { return abandon(ctx, tx, by, row) })
	}
}

// abandon frees the slot, the name and the idempotency key of a create that failed.
func abandon(ctx context.Context, tx *store.Tx, by caller.Caller, row store.Database) error {
	if err := tx.AbandonDatabase(ctx, row.ID); err != nil {
		return err
	}
	if err := tx.ForgetResult(ctx, row.AccountID, row.ID); err != nil {
		return err
	}
	if err := audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseCreateFailed, row); err != nil {
		return err
	}
	return keeper.ConvergeLater(ctx, tx, row.ID)
}
