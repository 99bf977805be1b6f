package apiclient

import (
	"context"
	"net/http"
	"time"
)

// Backup is a dump of a database.
type Backup struct {
	ID, Kind, Status, Error string
	SizeBytes               int64
	Notes                   []string
	BeforeRestore           bool
	VerifiedAt              *time.Time
	CreatedAt               time.Time
	whole
}

// UnmarshalJSON implements json.Unmarshaler.
func (b *Backup) UnmarshalJSON(data []byte) error {
	type fields Backup
	return b.keep(data, (*fields)(b))
}

// Started is long work that has been queued. BackupID is set if it makes a backup.
type Started struct{ OperationID, BackupID string }

// Backups gives a database's backups, newest first.
func (c Client) Backups(ctx context.Context, databaseID string) ([]Backup, error) {
	list, err := call[struct{ Backups []Backup }](ctx, c, http.MethodGet, "/databases/"+databaseID+"/backups", nil)
	return list.Backups, err
}

// StartBackup queues a backup.
func (c Client) StartBackup(ctx context.Context, databaseID string) (Started, error) {
	return call[Started](ctx, c, http.MethodPost, "/databases/"+databaseID+"/backups", nil)
}

type restoreRequest struct {
	BackupID string `json:"backupId"`
}

// StartRestore queues a restore in place.
func (c Client) StartRestore(ctx context.Context, databaseID, backupID string) (Started, error) {
	return call[Started](ctx, c, http.MethodPost, "/databases/"+databaseID+"/restore", restoreRequest{BackupID: backupID})
}
