package backup

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/store"
)

// parallelDailies leaves workers for what people are waiting on.
const parallelDailies = 2

// ScheduleDailies queues the daily backups that are due.
func (w *Worker) ScheduleDailies(ctx context.Context) error {
	dueBefore := time.Now().Add(-w.shelf.Policy().Interval)
	return w.store.InTx(ctx, func(tx *store.Tx) error {
		due, err := tx.ClaimDueBackups(ctx, dueBefore, string(operation.DailyBackup), parallelDailies)
		if err != nil {
			return err
		}
		for _, databaseID := range due {
			if err := queueDaily(ctx, tx, databaseID); err != nil {
				return err
			}
		}
		return nil
	})
}

// queueDaily does nothing for a database whose daily backup before this one is still under way.
func queueDaily(ctx context.Context, tx *store.Tx, databaseID id.ID) error {
	row, err := tx.Database(ctx, databaseID)
	if err != nil {
		return err
	}
	_, err = backupstore.Queue(ctx, tx, store.BackupDaily, row)
	return fault.Unless(err, fault.Conflict)
}
