package audit

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// OfDatabase describes a provisioned database in an event.
func OfDatabase(row store.Database) Details {
	return Details{DatabaseID: id.AsUUID(row.ID), Name: row.Name, Engine: row.Engine, ProjectID: id.AsUUID(row.ProjectID)}
}

// RecordDatabase is Record for an event about a provisioned database.
func RecordDatabase(ctx context.Context, q store.Queries, by caller.Caller, what Type, row store.Database) error {
	return Record(ctx, q, by, what, row.AccountID, OfDatabase(row))
}

// RecordBackup is Record for an event about a backup.
func RecordBackup(ctx context.Context, q store.Queries, by caller.Caller, what Type, b store.Backup) error {
	details := Details{DatabaseID: id.AsUUID(b.DatabaseID), Name: b.DatabaseName, BackupID: id.AsUUID(b.ID)}
	return Record(ctx, q, by, what, b.AccountID, details)
}
