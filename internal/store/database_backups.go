package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// BackupStanding is how a database's backups have fared. Snapshots do not count.
type BackupStanding struct {
	// LastBackupAt is when its newest verified backup was asked for, so what that holds is no older. It is nil without one.
	LastBackupAt *time.Time
	// BackupError is why the newest backup that has ended is not verified, or empty.
	BackupError string
}

// BackedUpDatabase is a database as its owner is shown it.
type BackedUpDatabase struct {
	Database
	BackupStanding
}

// standingColumns reads a BackupStanding of the database d, and passes over backups whose error is $2.
// Each subquery walks the index backups_database from the newest backup, and stops at its first match.
const standingColumns = `
	(SELECT b.created_at FROM backups b WHERE ` + listedBackupOfD + ` AND b.verified_at IS NOT NULL ORDER BY b.id DESC LIMIT 1),
	coalesce((
		SELECT b.error FROM backups b WHERE ` + listedBackupOfD + ` AND (b.verified_at IS NOT NULL OR b.error NOT IN ('', $2))
		ORDER BY b.id DESC LIMIT 1
	), '')`

const listedBackupOfD = `b.database_id = d.id AND b.kind <> '` + string(BackupSnapshot) + `'`

// BackedUpDatabases is OwnedDatabases with the standing of each. A backup whose error is cancelled does not count.
func (q Queries) BackedUpDatabases(ctx context.Context, account id.ID, cancelled string) ([]BackedUpDatabase, error) {
	return many[BackedUpDatabase](ctx, q, `SELECT `+databaseColumns+`, `+standingColumns+fromDatabases+`
		WHERE d.account_id = $1 AND `+visible+` ORDER BY d.created_at, d.id`, account, cancelled)
}

// BackupStanding gives one database's standing. A backup whose error is cancelled does not count.
func (q Queries) BackupStanding(ctx context.Context, database id.ID, cancelled string) (BackupStanding, error) {
	return one[BackupStanding](ctx, q, "Database", `SELECT `+standingColumns+`
		FROM databases d WHERE d.id = $1`, database, cancelled)
}
