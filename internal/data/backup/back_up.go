package backup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// parallelDailies leaves workers for what people are waiting on.
const parallelDailies = 2

// ScheduleDailies queues the backups that are due.
func (s *Service) ScheduleDailies(ctx context.Context) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		due, err := tx.ClaimDueBackups(ctx, time.Now().Add(-s.policy.Interval), parallelDailies)
		for _, databaseID := range due {
			row, readErr := tx.Database(ctx, databaseID)
			if err = cmp.Or(err, readErr); err == nil {
				_, err = s.queue(ctx, tx, store.BackupDaily, row)
			}
			err = fault.Unless(err, fault.Conflict)
		}
		return err
	})
}

func (s *Service) backUp(ctx context.Context, op store.Operation) error {
	b, err := s.store.Backup(ctx, operation.ParamsOf(op).Backup)
	if err != nil {
		return err
	}
	if b.VerifiedAt == nil {
		if err = s.databases.Converge(ctx, b.DatabaseID); err == nil {
			err = s.take(ctx, op, &b)
		}
	}
	if b.Kind == store.BackupLast {
		return s.finishDelete(ctx, b, err)
	}
	return cmp.Or(err, s.evict(ctx, b.DatabaseID))
}

// take dumps a database, and then proves the dump by restoring it into a hidden one.
func (s *Service) take(ctx context.Context, op store.Operation, b *store.Backup) error {
	target, err := s.databases.OpenForJob(ctx, b.DatabaseID)
	if err != nil {
		return err
	}
	if !target.Hold.IsZero() && b.Kind != store.BackupSnapshot {
		return operation.ErrLater
	}
	if b.SourceBytes, err = target.Size(ctx); err != nil {
		return err
	}
	b.Status, b.Error = store.OperationRunning, ""
	progress := s.operations.Progress(ctx, op)
	defer progress.Save()
	if err := s.store.SaveBackup(ctx, *b); err != nil {
		return err
	}
	if err := s.dump(ctx, target, b, progress); err != nil {
		return err
	}
	written := *b
	written.Status = store.OperationDone
	// Until it is verified, a backup that stands in for the data itself does not count as done.
	if b.Kind == store.BackupManual || b.Kind == store.BackupDaily {
		err = s.save(ctx, written)
	}
	if err == nil {
		err = s.databases.InTrial(ctx, target.Database, func(trial database.Target) error { return s.restore(ctx, written, trial, io.Discard) })
	}
	if err != nil {
		failure := fault.From(err)
		return fault.New(failure.Kind, "The trial restore failed, so the backup is not verified. %s", failure.Message).With(failure.Code).Because(failure.Cause)
	}
	*b = written
	b.VerifiedAt = new(time.Now())
	return s.save(ctx, *b)
}

// save also removes the file of a backup that was deleted while it was written.
func (s *Service) save(ctx context.Context, b store.Backup) error {
	err := s.store.SaveBackup(ctx, b)
	if fault.Is(err, fault.NotFound) {
		return errors.Join(err, s.remove(ctx, b.ID))
	}
	return err
}

func (s *Service) failBackup(ctx context.Context, op store.Operation) error {
	b, err := s.store.Backup(ctx, operation.ParamsOf(op).Backup)
	if fault.Is(err, fault.NotFound) {
		return s.remove(ctx, operation.ParamsOf(op).Backup)
	} else if err != nil {
		return err
	}
	if b.Error = op.Error; b.Status != store.OperationDone {
		b.Status = store.OperationFailed
		_ = os.Remove(s.path(b.ID, backupSuffix)) // There may be none.
	}
	return cmp.Or(s.store.SaveBackup(ctx, b), s.evict(ctx, b.DatabaseID))
}

// evict keeps the newest of each kind. Only a verified backup takes the place of a verified one.
func (s *Service) evict(ctx context.Context, databaseID id.ID) error {
	type class struct {
		kind             store.BackupKind
		verified, failed bool
	}
	backups, err := s.store.Backups(ctx, databaseID)
	seen := map[class]int{}
	for _, b := range backups {
		c := class{b.Kind, b.VerifiedAt != nil, b.Status == store.OperationFailed}
		keep := map[store.BackupKind]int{store.BackupManual: s.policy.KeepManual, store.BackupDaily: s.policy.KeepDaily}[b.Kind]
		if b.Kind == store.BackupLast || !c.verified && b.Error == "" {
			continue
		}
		if seen[c]++; seen[c] > keep || !c.verified && seen[c] > 2 {
			err = errors.Join(err, s.remove(ctx, b.ID))
		}
	}
	return err
}
