package operator_test

import (
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// One operation in cancelOdds is cancelled, at a moment within cancelWithin.
const (
	cancelOdds   = 5
	cancelWithin = 1500 * time.Millisecond
)

// operation is long work that Cubby has taken on.
type operation struct{ ID, Kind, DatabaseID string }

// killing is set while the kills go on. Work that takes longer than the time between two kills cannot
// be expected to finish then, so patience counts from their end.
var killing atomic.Bool

// persist repeats an attempt until it succeeds, and ends the test with its last error when patience runs out.
func persist(t *testing.T, what string, attempt func() error) {
	t.Helper()
	persistFor(t, retryPatience, what, attempt)
}

func persistFor(t *testing.T, patience time.Duration, what string, attempt func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for {
		err := attempt()
		if err == nil {
			return
		}
		if killing.Load() {
			deadline = time.Now().Add(patience)
		}
		require.True(t, time.Now().Before(deadline), "gave up trying to %s: %v", what, err)
		time.Sleep(retryPause)
	}
}

// begin sends a request until an operation has come of it. If the answer is lost, only the store can tell
// whether one has. Without one the request must have changed nothing, so it is sent again.
func (d *developer) begin(t *testing.T, kind string, send func() cubbytest.Response) operation {
	t.Helper()
	var op operation
	persist(t, "begin a "+kind, func() error {
		answer := send()
		begun := d.newOperations(t, kind)
		if len(begun) > 0 {
			require.Len(t, begun, 1, "one request began several operations")
			op = begun[0]
			return nil
		}
		// An upload that was cut short keeps others out for a while, with a 409.
		require.True(t, !answered(answer) || answer.Status == 409, "no %s came of %d %s", kind, answer.Status, answer.Body)
		return errors.New(answer.Body)
	})
	d.operations = append(d.operations, op.ID)
	return op
}

func (d *developer) newOperations(t *testing.T, kind string) (begun []operation) {
	persist(t, "ask the store", func() (err error) {
		rows, _ := d.store.Query(t.Context(), `
			SELECT id::text, kind, database_id::text FROM operations
			WHERE account_id = $1 AND kind = $2 AND (id::text = ANY ($3)) IS NOT TRUE`, d.UID, kind, d.operations)
		begun, err = pgx.CollectRows(rows, pgx.RowToStructByPos[operation])
		return err
	})
	return begun
}

func (d *developer) await(t *testing.T, op operation) (failure string) {
	t.Helper()
	return awaitOperation(t, d.User, op)
}

// awaitOperation gives the error that an operation ends with, or "" if it is done. It waits out requests that fail.
func awaitOperation(t *testing.T, owner *cubbytest.User, op operation) (failure string) {
	t.Helper()
	var answer cubbytest.Response
	persist(t, "see the end of a "+op.Kind, func() error {
		answer = owner.Cookie.Get(byCookie + "/operations/" + op.ID)
		if status := answer.Text("data.status"); status != "done" && status != "failed" {
			return errors.New(answer.Body)
		}
		return nil
	})
	failure = answer.Text("data.error")
	require.Equal(t, answer.Text("data.status") == "failed", failure != "", answer.Body)
	// A kill may fail an operation, but it is no excuse for a copy that differs.
	require.NotContains(t, failure, "not equal", op.Kind)
	return failure
}

// awaitOrCancel is await for a developer who now and then thinks better of it.
func (d *developer) awaitOrCancel(t *testing.T, op operation) (failure string) {
	t.Helper()
	if d.calm.Load() || d.random.IntN(cancelOdds) != 0 {
		return d.await(t, op)
	}
	time.Sleep(time.Duration(d.random.Int64N(int64(cancelWithin))))
	answer := insist(func() cubbytest.Response { return d.Cookie.Post(byCookie+"/operations/"+op.ID+"/cancel", "") })
	require.Contains(t, []int{200, 409}, answer.Status, answer.Body) // It is 409 if it came too late.
	failure = d.await(t, op)
	require.False(t, answer.Status == 200 && failure == "", "the %s %s was cancelled, and yet is done", op.Kind, op.ID)
	return failure
}

// untilDone repeats work that the developer cannot go on without.
func untilDone(t *testing.T, what string, work func() (failure string)) {
	t.Helper()
	persist(t, what, func() error {
		if failure := work(); failure != "" {
			return errors.New(failure)
		}
		return nil
	})
}
