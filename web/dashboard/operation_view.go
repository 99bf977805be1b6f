package dashboard

import (
	"cmp"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
)

var operationNames = map[operation.Kind]string{
	operation.Backup:         "Backup",
	operation.DailyBackup:    "Daily backup",
	operation.LastBackup:     "Last backup",
	operation.Restore:        "Restore",
	operation.RestoreInPlace: "Restore in place",
	operation.Clone:          "Clone",
	operation.Import:         "Import",
	operation.Reclaim:        "Reclaim space",
}

func viewOfOperation(op store.Operation) databaseview.Operation {
	view := databaseview.Operation{
		ID:         op.ID,
		Name:       operationNames[operation.Kind(op.Kind)],
		StartedAt:  op.CreatedAt,
		FinishedAt: orNever(op.FinishedAt),
		Status:     operationStatus(op),
		Moving:     op.Status == store.OperationRunning && failureOf(op) == "",
		BytesDone:  op.BytesDone,
		Error:      unlessCancelled(failureOf(op)),
		Notes:      op.Notes,
		CanCancel:  operation.Cancellable(op),
	}
	if op.Status == store.OperationQueued {
		view.WaitingFor = op.WaitingFor
	}
	return view
}

// failureOf is why an operation failed, or is about to. A request to stop that came too late does not count.
func failureOf(op store.Operation) string {
	if op.Status == store.OperationDone {
		return ""
	}
	return cmp.Or(op.Error, op.StopReason)
}

func operationStatus(op store.Operation) ui.Status {
	switch {
	case op.Status == store.OperationDone:
		return ui.Status{Tone: ui.Success, Label: "Done"}
	case op.Status == store.OperationFailed:
		return failureStatus(op.Error)
	case failureOf(op) == operation.CancelledByOwner:
		return ui.Status{Tone: ui.Warning, Label: "Cancelling"}
	case failureOf(op) != "":
		return ui.Status{Tone: ui.Warning, Label: "Undoing"}
	case op.Status == store.OperationQueued:
		return ui.Status{Tone: ui.Neutral, Label: "Waiting"}
	}
	return ui.Status{Tone: ui.Warning, Label: "Working"}
}

func failureStatus(failure string) ui.Status {
	if failure == operation.CancelledByOwner {
		return ui.Status{Tone: ui.Neutral, Label: "Cancelled"}
	}
	return ui.Status{Tone: ui.Failure, Label: "Failed"}
}

// unlessCancelled drops the failure that a status says all about.
func unlessCancelled(failure string) string {
	if failure == operation.CancelledByOwner {
		return ""
	}
	return failure
}
