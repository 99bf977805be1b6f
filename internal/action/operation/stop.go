package operation

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Stopping is a request in the store, which the worker heeds on whichever replica it is. Work that
// stops fails with the request's reason, and is undone.

const stopCheckInterval = 200 * time.Millisecond

// The stages that any kind of work may have. The store keeps these words.
const (
	// StageCommitting means that a load in one transaction may or may not have committed, which its
	// receipt tells. It can still be cut off, but a cancel could not promise to undo it.
	StageCommitting = "committing"
	// StageSettled means that nothing of the work may be redone or undone any more.
	StageSettled = "loaded"
)

// Stop asks a database's unfinished work of some kinds to stop, once the transaction commits.
func Stop(ctx context.Context, tx *store.Tx, databaseID id.ID, reason string, kinds ...Kind) error {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = string(kind)
	}
	stopping, err := tx.StopOperations(ctx, databaseID, reason, names...)
	if err != nil {
		return err
	}
	return wakeToStop(ctx, tx, stopping)
}

// StopAll is Stop for a database that is erased.
func StopAll(ctx context.Context, tx *store.Tx, databaseID id.ID, reason string) error {
	return Stop(ctx, tx, databaseID, reason, Backup, DailyBackup, Restore, RestoreInPlace, Clone, Import, Reclaim)
}

// wakeToStop gives a job to work that may be resting, or waiting for its account's share.
func wakeToStop(ctx context.Context, tx *store.Tx, stopping []store.Operation) error {
	for _, op := range stopping {
		if err := tx.Enqueue(ctx, Job{Operation: op.ID}, jobOptions(op)); err != nil {
			return err
		}
	}
	return nil
}

// PassPointOfNoReturn records a stage from which the work cannot be stopped. It fails if a request
// to stop came first, and then so must the transaction.
func PassPointOfNoReturn(ctx context.Context, tx *store.Tx, op store.Operation, stage string) error {
	reason, err := tx.MakeOperationUnstoppable(ctx, op.ID, stage)
	if err != nil {
		return err
	}
	return Stopped(reason)
}

// Settle is PassPointOfNoReturn for work that has succeeded, in the transaction that makes it count.
func Settle(ctx context.Context, tx *store.Tx, op store.Operation) error {
	return PassPointOfNoReturn(ctx, tx, op, StageSettled)
}

// SettleAfterAll is Settle for work that turns out to be in for good, even if it was stopped or seemed to fail.
func SettleAfterAll(ctx context.Context, tx *store.Tx, op store.Operation) error {
	if err := tx.SetOperationFailure(ctx, op.ID, ""); err != nil {
		return err
	}
	return Settle(ctx, tx, op)
}

// Stopped is the failure of work that was asked to stop for a reason, or nil without one.
func Stopped(reason string) error {
	if reason == "" {
		return nil
	}
	return fault.New(fault.Conflict, "%s", reason)
}

// watchForStop ends the work's context when the work is asked to stop.
func (r *Runner) watchForStop(ctx context.Context, operationID id.ID, end context.CancelCauseFunc) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(stopCheckInterval):
		}
		// The query must outlast the work, since cancelling one costs its connection.
		asking, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
		op, err := r.store.AnyOperation(asking, operationID)
		cancel()
		if fault.Is(err, fault.NotFound) {
			end(err) // Its account was deleted.
		}
		if op.StopReason != "" {
			end(Stopped(op.StopReason))
		}
	}
}
