package operation_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

func (q queued) loseLocks(t *testing.T) {
	q.ExecInStore(t, `
		SELECT pg_terminate_backend(pid, 5000) FROM pg_locks
		WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		GROUP BY pid`)
}

func TestWorkEndsWhenItsLockIsLost(t *testing.T) {
	var q queued
	undo := &step{}
	q = queue(t, operation.Handler{Undo: undo.run, Do: func(ctx context.Context, op store.Operation) error {
		if op.Fence > 1 {
			return nil
		}
		q.loseLocks(t)
		<-ctx.Done()
		return ctx.Err()
	}})

	require.ErrorIs(t, q.run(t), store.ErrLockLost)
	require.NoError(t, q.run(t))
	assert.Equal(t, store.OperationDone, q.now(t).Status)
	assert.Zero(t, undo.calls)
}

func TestAStaleAttemptCanWriteNothing(t *testing.T) {
	var q queued
	q = queue(t, operation.Handler{Do: func(ctx context.Context, op store.Operation) error {
		if op.Fence > 1 {
			return operation.Later("Not yet.")
		}
		q.loseLocks(t)
		require.ErrorIs(t, q.run(t), operation.ErrLater, "another worker takes over")

		unaware := context.WithoutCancel(ctx)
		assert.ErrorIs(t, q.Store.SetOperationStage(unaware, op.ID, "stale"), store.ErrStale)
		assert.ErrorIs(t, q.Store.DeleteSessions(unaware, op.AccountID, id.ID{}), store.ErrStale)
		_, err := q.Store.SetOperationReceipt(unaware, op.ID, "stale", "1")
		assert.ErrorIs(t, err, store.ErrStale)
		assert.ErrorIs(t, q.Store.InTx(unaware, func(*store.Tx) error { return nil }), store.ErrStale)
		return nil
	}})

	require.Error(t, q.run(t))
	assert.Equal(t, store.OperationQueued, q.now(t).Status, "nor can it report the work as done")
	assert.Empty(t, q.now(t).Stage)
}
