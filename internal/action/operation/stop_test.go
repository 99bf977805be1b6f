package operation_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func (q queued) cancel(t *testing.T) error {
	_, err := q.Operations.Cancel(t.Context(), q.owner, q.id)
	return err
}

func (q queued) settle(ctx context.Context, op store.Operation) error {
	return q.Store.InTx(ctx, func(tx *store.Tx) error { return operation.Settle(ctx, tx, op) })
}

func TestCancelledWorkIsUndoneAndFails(t *testing.T) {
	for name, work := range map[string]func(context.Context, queued, store.Operation) error{
		"while it runs": func(ctx context.Context, _ queued, _ store.Operation) error {
			<-ctx.Done()
			return ctx.Err()
		},
		"just before it counts": func(ctx context.Context, q queued, op store.Operation) error { return q.settle(ctx, op) },
		"as it asks to wait":    func(context.Context, queued, store.Operation) error { return operation.Later("Not yet.") },
	} {
		t.Run(name, func(t *testing.T) {
			var q queued
			do := func(ctx context.Context, op store.Operation) error {
				require.NoError(t, q.cancel(t))
				return work(ctx, q, op)
			}
			undo := func(ctx context.Context, _ store.Operation) error {
				require.NoError(t, q.cancel(t), "cancelling again changes nothing")
				return ctx.Err()
			}
			q = queue(t, operation.Handler{Do: do, Undo: undo})

			require.NoError(t, q.run(t))
			assert.Equal(t, store.OperationFailed, q.now(t).Status)
			assert.Equal(t, operation.CancelledByOwner, q.now(t).Error)
			assert.Equal(t, []audit.Type{audit.OperationCancelled}, q.AuditTrail(t, q.owner))
		})
	}
}

func TestWorkThatIsCancelledInTheQueueNeverBegins(t *testing.T) {
	do, undo := &step{}, &step{}
	q := queue(t, operation.Handler{Do: do.run, Undo: undo.run})
	require.NoError(t, q.cancel(t))

	require.NoError(t, q.run(t))
	assert.Zero(t, do.calls)
	assert.Equal(t, 1, undo.calls)
}

func TestWorkThatCountsCanNeitherBeCancelledNorFail(t *testing.T) {
	var q queued
	undo := &step{}
	q = queue(t, operation.Handler{Undo: undo.run, Do: func(ctx context.Context, op store.Operation) error {
		if op.Stage == operation.StageSettled {
			return nil
		}
		require.NoError(t, q.settle(ctx, op))
		apptest.RequireFault(t, q.cancel(t), fault.Conflict)
		return apptest.ErrInjected
	}})

	require.ErrorIs(t, q.run(t), operation.ErrLater)
	require.NoError(t, q.run(t))
	assert.Equal(t, store.OperationDone, q.now(t).Status)
	assert.Zero(t, undo.calls)
	apptest.RequireFault(t, q.cancel(t), fault.Conflict)
}

func TestOnlyAnOwnerWhoMayWriteCancels(t *testing.T) {
	q := queue(t, operation.Handler{})
	reader := q.NewKey(t, q.owner, apikey.Request{Scopes: []store.Scope{store.ScopeRead}})
	_, err := q.Operations.Cancel(t.Context(), reader, q.id)
	apptest.RequireFault(t, err, fault.Forbidden)
	_, err = q.Operations.Cancel(t.Context(), q.NewAdmin(t), q.id)
	apptest.RequireFault(t, err, fault.NotFound)

	last, err := q.start(t, operation.LastBackup)
	require.NoError(t, err)
	_, err = q.Operations.Cancel(t.Context(), q.owner, last)
	apptest.RequireFault(t, err, fault.Conflict)
}
