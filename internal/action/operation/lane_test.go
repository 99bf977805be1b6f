package operation_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestAnAccountHasOnlyAShareOfTheWorkers(t *testing.T) {
	w := apptest.New(t)
	begun, finish := make(chan struct{}), make(chan struct{})
	slow := func(context.Context, store.Operation) error {
		begun <- struct{}{}
		<-finish
		return nil
	}
	quick := operation.Handler{Do: func(context.Context, store.Operation) error { return nil }}
	runner := operation.NewRunner(w.Store, operation.Handlers{
		operation.Import: {Do: slow}, operation.Backup: quick, operation.DailyBackup: quick, operation.LastBackup: quick,
	}, apptest.Logger(t))
	start := func(owner caller.Caller, kind operation.Kind) queued {
		q := queued{World: w, owner: owner, runner: runner, db: store.Database{ID: id.New(), AccountID: owner.Account.ID}}
		var err error
		q.id, err = q.start(t, kind)
		require.NoError(t, err)
		return q
	}
	statusAfterRun := func(q queued) store.OperationStatus {
		require.NoError(t, q.run(t))
		return q.now(t).Status
	}

	greedy := w.NewUser(t)
	lane := operation.LaneOf(operation.Import)
	require.LessOrEqual(t, 4*lane.Share, lane.Workers)
	var busy errgroup.Group
	for range lane.Share {
		q := start(greedy, operation.Import)
		busy.Go(func() error { return q.run(t) })
		<-begun
	}

	waiting, cancelled := start(greedy, operation.Backup), start(greedy, operation.Backup)
	assert.Equal(t, store.OperationQueued, statusAfterRun(waiting))
	assert.Equal(t, store.OperationDone, statusAfterRun(start(w.NewUser(t), operation.Backup)))
	assert.Equal(t, store.OperationDone, statusAfterRun(start(greedy, operation.DailyBackup)))
	assert.Equal(t, store.OperationDone, statusAfterRun(start(greedy, operation.LastBackup)))
	_, err := w.Operations.Cancel(t.Context(), greedy, cancelled.id)
	require.NoError(t, err)
	assert.Equal(t, store.OperationFailed, statusAfterRun(cancelled), "stopping needs no share")

	close(finish)
	require.NoError(t, busy.Wait())
	assert.Equal(t, store.OperationDone, statusAfterRun(waiting))
}

func TestResumingDoesNotPileJobsUp(t *testing.T) {
	q := queue(t, operation.Handler{Do: failing().run})
	awaited := func() int {
		require.NoError(t, q.runner.Resume(t.Context()))
		jobs, err := q.Store.AwaitedJobs(t.Context(), operation.Job{}.Kind())
		require.NoError(t, err)
		return len(jobs)
	}
	assert.Equal(t, 1, awaited())
	q.ExecInStore(t, "DELETE FROM river_job")
	assert.Equal(t, 1, awaited(), "a job that was lost is replaced")
}
