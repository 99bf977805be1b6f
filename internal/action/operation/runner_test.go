package operation_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

// queued is one operation, whose handler the test writes.
type queued struct {
	*apptest.World
	owner  caller.Caller
	db     store.Database
	id     id.ID
	runner *operation.Runner
}

func queue(t *testing.T, handler operation.Handler) queued {
	w := apptest.New(t)
	q := queued{World: w, owner: w.NewUser(t)}
	q.runner = operation.NewRunner(w.Store, operation.Handlers{operation.Import: handler}, apptest.Logger(t))
	q.db = store.Database{ID: id.New(), AccountID: q.owner.Account.ID}
	var err error
	q.id, err = q.start(t, operation.Import)
	require.NoError(t, err)
	return q
}

func (q queued) start(t *testing.T, kind operation.Kind) (id.ID, error) {
	var operationID id.ID
	err := q.Store.InTx(t.Context(), func(tx *store.Tx) (err error) {
		operationID, err = operation.Start(t.Context(), tx, kind, q.db, operation.Params{Collection: "notes"})
		return err
	})
	return operationID, err
}

func (q queued) run(t *testing.T) error { return q.runner.Run(t.Context(), q.id) }

func (q queued) now(t *testing.T) store.Operation { return q.Operation(t, q.owner, q.id) }

// step counts its calls, and gives its errors in turn, and then nil.
type step struct {
	calls  int
	errors []error
	seen   store.Operation
}

func failing(errs ...error) *step { return &step{errors: errs} }

func (s *step) run(_ context.Context, op store.Operation) error {
	s.calls++
	s.seen = op
	if s.calls > len(s.errors) {
		return nil
	}
	return s.errors[s.calls-1]
}

func TestWorkIsDoneOnce(t *testing.T) {
	do, undo := &step{}, &step{}
	q := queue(t, operation.Handler{Do: do.run, Undo: undo.run})
	assert.Equal(t, store.OperationQueued, q.now(t).Status)

	require.NoError(t, q.run(t))
	require.NoError(t, q.run(t))
	assert.Equal(t, 1, do.calls)
	assert.Zero(t, undo.calls)
	assert.Equal(t, "notes", operation.ParamsOf(do.seen).Collection)
	assert.Equal(t, store.OperationDone, q.now(t).Status)
}

func TestASecondWorkerLeavesRunningWorkAlone(t *testing.T) {
	var calls atomic.Int32
	begun, finish := make(chan struct{}, 2), make(chan struct{})
	q := queue(t, operation.Handler{Do: func(context.Context, store.Operation) error {
		begun <- struct{}{}
		if calls.Add(1) == 1 {
			<-finish
		}
		return nil
	}})
	var first errgroup.Group
	first.Go(func() error { return q.run(t) })
	<-begun

	assert.NoError(t, q.run(t))
	assert.Equal(t, store.OperationRunning, q.now(t).Status)
	close(finish)
	require.NoError(t, first.Wait())
	assert.EqualValues(t, 1, calls.Load())
}

func TestAFailureIsUndoneAndExplained(t *testing.T) {
	for name, c := range map[string]struct {
		failure error
		shown   string
	}{
		"a fault":         {fault.New(fault.Invalid, "Line 3 is wrong."), "Line 3 is wrong."},
		"a dump's bytes":  {fault.New(fault.Invalid, "Near a\x00b\xff."), "Near ab?."},
		"any other error": {errors.New("password=hunter2"), "Something went wrong on the server. Try again in a moment."},
	} {
		t.Run(name, func(t *testing.T) {
			undo := &step{}
			q := queue(t, operation.Handler{Do: failing(c.failure).run, Undo: undo.run})

			require.NoError(t, q.run(t))
			assert.Equal(t, store.OperationFailed, q.now(t).Status)
			assert.Equal(t, c.shown, q.now(t).Error)
			assert.Equal(t, c.shown, undo.seen.Error)
		})
	}
}

func TestAnUndoIsRetriedAndTheWorkIsNot(t *testing.T) {
	do := failing(fault.New(fault.Invalid, "It broke."))
	undo := failing(slices.Repeat([]error{apptest.ErrInjected}, 5)...)
	q := queue(t, operation.Handler{Do: do.run, Undo: undo.run})

	for range 5 {
		require.ErrorIs(t, q.run(t), apptest.ErrInjected)
		assert.Nil(t, q.now(t).FinishedAt, "it has not failed until it is undone")
	}
	require.NoError(t, q.run(t))
	assert.Equal(t, 1, do.calls)
	assert.Equal(t, "It broke.", q.now(t).Error)
	assert.Equal(t, store.OperationFailed, q.now(t).Status)
}

func TestWaitingCostsNoAttempt(t *testing.T) {
	do := failing(slices.Repeat([]error{operation.Later("Not yet.")}, 5)...)
	q := queue(t, operation.Handler{Do: do.run})

	for range 5 {
		require.ErrorIs(t, q.run(t), operation.ErrLater)
		assert.Equal(t, store.OperationQueued, q.now(t).Status)
	}
	assert.Equal(t, "Not yet.", q.now(t).WaitingFor)
	assert.Equal(t, 5, q.now(t).Waits)
	assert.True(t, q.now(t).Resting)
	require.NoError(t, q.run(t))
	assert.Equal(t, 1, do.seen.Attempts)
	assert.Equal(t, store.OperationDone, q.now(t).Status)
}

func TestWorkThatKeepsDyingIsGivenUp(t *testing.T) {
	do, undo := &step{}, &step{}
	q := queue(t, operation.Handler{Do: do.run, Undo: undo.run})
	for range 3 {
		// A process that is killed has begun its attempt, and says no more.
		_, err := q.Store.BeginOperation(t.Context(), q.id)
		require.NoError(t, err)
	}

	require.NoError(t, q.run(t))
	assert.Equal(t, "The work was interrupted 3 times, and was given up.", q.now(t).Error)
	assert.Zero(t, do.calls)
	assert.Equal(t, 1, undo.calls)
}

func TestALastBackupIsNotGivenUpSoSoon(t *testing.T) {
	q := queue(t, operation.Handler{})
	q.runner = operation.NewRunner(q.Store, operation.Handlers{operation.LastBackup: {Do: failing().run}}, apptest.Logger(t))
	var err error
	q.id, err = q.start(t, operation.LastBackup)
	require.NoError(t, err)
	for range 9 {
		_, err := q.Store.BeginOperation(t.Context(), q.id)
		require.NoError(t, err)
	}

	require.NoError(t, q.run(t))
	assert.Equal(t, store.OperationDone, q.now(t).Status)
}

func TestACleanStopCostsNoAttempt(t *testing.T) {
	shutDown := func() {}
	q := queue(t, operation.Handler{Do: func(ctx context.Context, _ store.Operation) error {
		shutDown()
		return ctx.Err()
	}})

	for range 5 {
		process, cancel := context.WithCancel(t.Context())
		shutDown = cancel
		require.ErrorIs(t, q.runner.Run(process, q.id), context.Canceled)
		assert.Empty(t, q.now(t).Error, "being interrupted is no failure")
	}
	require.NoError(t, q.run(t))
	assert.Equal(t, store.OperationDone, q.now(t).Status)
}

func TestWorkFromANewerVersionFailsClearly(t *testing.T) {
	q := queue(t, operation.Handler{})
	unknown, err := q.start(t, "teleport")
	require.NoError(t, err)

	require.NoError(t, q.runner.Run(t.Context(), unknown))
	assert.Equal(t, "This version of Cubby cannot do that work.", q.Operation(t, q.owner, unknown).Error)
}

func TestADatabaseHasOneOperationOfAKindAtATime(t *testing.T) {
	q := queue(t, operation.Handler{Do: failing().run})

	_, err := q.start(t, operation.Import)
	apptest.RequireFault(t, err, fault.Conflict)
	for _, kind := range []operation.Kind{operation.Reclaim, operation.Backup, operation.Backup} {
		_, err = q.start(t, kind)
		assert.NoError(t, err, kind)
	}

	require.NoError(t, q.run(t))
	_, err = q.start(t, operation.Import)
	assert.NoError(t, err)
}

func TestAnOperationIsSeenOnlyWithinItsAccountAndProject(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	started, err := w.Backups.Start(t.Context(), ada, w.NewDatabase(t, ada, engine.Postgres).ID)
	require.NoError(t, err)
	project, err := w.Projects.Create(t.Context(), ada, "elsewhere")
	require.NoError(t, err)
	reading := []store.Scope{store.ScopeRead}

	_, err = w.Operations.Get(t.Context(), w.NewKey(t, ada, apikey.Request{Scopes: reading}), started.OperationID)
	require.NoError(t, err)
	confined := w.NewKey(t, ada, apikey.Request{Scopes: reading, ProjectID: project.ID})
	for _, outsider := range []caller.Caller{w.NewAdmin(t), confined} {
		_, err = w.Operations.Get(t.Context(), outsider, started.OperationID)
		apptest.RequireFault(t, err, fault.NotFound)
	}

	w.ExecInStore(t, "ALTER TABLE databases RENAME TO unreadable")
	_, err = w.Operations.Get(t.Context(), confined, started.OperationID)
	assert.Error(t, err, "a project that cannot be read is not taken to be the key's")
}

func TestEveryFailureIsLoggedWithItsCauseAndNoTenantsData(t *testing.T) {
	do := failing(
		operation.Retry(errors.New("connection refused")),
		engine.RefusedLine(3, &engine.Refusal{Message: "near 'alice@example.com'", Code: "42601"}),
	)
	undo := failing(fault.New(fault.Invalid, "The file is gone."))
	q := queue(t, operation.Handler{})
	var log bytes.Buffer
	handlers := operation.Handlers{operation.Import: {Do: do.run, Undo: undo.run}}
	q.runner = operation.NewRunner(q.Store, handlers, slog.New(slog.NewTextHandler(&log, nil)))

	require.ErrorIs(t, q.run(t), operation.ErrLater)
	require.ErrorIs(t, q.run(t), operation.ErrLater)
	require.NoError(t, q.run(t))
	for _, cause := range []string{"connection refused", "line 3 of the dump, with code 42601", "The file is gone."} {
		assert.Contains(t, log.String(), cause)
	}
	assert.NotContains(t, log.String(), "alice")
	assert.Contains(t, q.now(t).Error, "alice")
}
