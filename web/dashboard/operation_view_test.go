package dashboard

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/store"
)

func TestAnOperationSaysWhereItStands(t *testing.T) {
	const (
		cancelled = operation.CancelledByOwner
		running   = store.OperationRunning
		queued    = store.OperationQueued
		failed    = store.OperationFailed
	)
	type shown struct {
		label, failure, waitingFor string
		canCancel                  bool
	}
	ended := new(time.Now())
	for _, c := range []struct {
		op   store.Operation
		want shown
	}{
		{store.Operation{Status: queued, Stoppable: true, WaitingFor: "A lock."}, shown{"Waiting", "", "A lock.", true}},
		{store.Operation{Status: running, Stoppable: true, WaitingFor: "A lock."}, shown{"Working", "", "", true}},
		{store.Operation{Status: running}, shown{label: "Working"}},
		{store.Operation{Status: running, Stoppable: true, StopReason: cancelled}, shown{label: "Cancelling"}},
		{store.Operation{Status: queued, Error: cancelled, WaitingFor: "A server."}, shown{"Cancelling", "", "A server.", false}},
		{store.Operation{Status: running, Stoppable: true, StopReason: "Rotated."}, shown{"Undoing", "Rotated.", "", false}},
		{store.Operation{Status: failed, FinishedAt: ended, Error: cancelled}, shown{label: "Cancelled"}},
		{store.Operation{Status: failed, FinishedAt: ended, Error: cancelled + " But"}, shown{"Failed", cancelled + " But", "", false}},
		{store.Operation{Status: store.OperationDone, FinishedAt: ended, StopReason: "Rotated."}, shown{label: "Done"}},
	} {
		view := viewOfOperation(c.op)
		assert.Equal(t, c.want, shown{view.Status.Label, view.Error, view.WaitingFor, view.CanCancel}, "%+v", c.op)
	}
}

func TestNewerWorkDoesNotHideWorkThatIsUnfinished(t *testing.T) {
	finished := store.Operation{FinishedAt: new(time.Now())}
	unfinished := store.Operation{Kind: string(operation.Import)}
	shown := worthShowing([]store.Operation{finished, finished, finished, finished, unfinished, finished})
	assert.Equal(t, []store.Operation{finished, finished, finished, unfinished}, shown)
}
