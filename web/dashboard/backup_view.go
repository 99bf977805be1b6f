package dashboard

import (
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
)

func viewOfBackup(b store.Backup) databaseview.Backup {
	last := b.Kind == store.BackupLast
	return databaseview.Backup{
		ID:           b.ID,
		DatabaseID:   b.DatabaseID,
		DatabaseName: b.DatabaseName,
		Engine:       b.Engine,
		Kind:         string(b.Kind),
		SizeBytes:    b.SizeBytes,
		CreatedAt:    b.CreatedAt,
		Last:         last,
		ExpiresAt:    orNever(b.ExpiresAt),
		Status:       backupStatus(b),
		Error:        b.Error,
		Working:      b.Status == store.OperationQueued || b.Status == store.OperationRunning,
		CanRestore:   b.Status == store.OperationDone,
		CanRetry:     last && b.Status == store.OperationFailed,
	}
}

func backupStatus(b store.Backup) ui.Status {
	switch {
	case b.VerifiedAt != nil:
		return ui.Status{Tone: ui.Success, Label: "Verified"}
	case b.Status == store.OperationFailed:
		return ui.Status{Tone: ui.Failure, Label: "Failed"}
	case b.Error != "":
		return ui.Status{Tone: ui.Warning, Label: "Not verified"}
	}
	return ui.Status{Tone: ui.Neutral, Label: "Working"}
}

var operationNames = map[operation.Kind]string{
	operation.Backup:      "Backup",
	operation.DailyBackup: "Daily backup",
	operation.Restore:     "Restore",
	operation.Clone:       "Clone",
	operation.Import:      "Import",
	operation.Reclaim:     "Reclaim space",
}

func viewOfOperation(op store.Operation) databaseview.Operation {
	return databaseview.Operation{
		Name:       operationNames[operation.Kind(op.Kind)],
		StartedAt:  op.CreatedAt,
		FinishedAt: orNever(op.FinishedAt),
		BytesDone:  op.BytesDone,
		Done:       op.Status == store.OperationDone,
		Failed:     op.Status == store.OperationFailed,
		Error:      op.Error,
	}
}
