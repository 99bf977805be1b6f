package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// BackupKind is why a backup was made.
type BackupKind string

// The kinds. A last backup is made of a deleted database. A snapshot is made before an import, so
// that it can be undone, and goes when the import ends.
const (
	BackupManual   BackupKind = "manual"
	BackupDaily    BackupKind = "daily"
	BackupLast     BackupKind = "last"
	BackupSnapshot BackupKind = "snapshot"
)

// Backup is a dump of a database, in the file that its id names.
type Backup struct {
	ID         id.ID
	AccountID  id.ID
	DatabaseID id.ID
	ProjectID  id.ID
	// DatabaseName is the owner's label, kept here because a backup outlives its database.
	DatabaseName string
	Engine       engine.Kind
	Kind         BackupKind
	// Status is done once the backup is verified. One that has failed may have a file all the same.
	// Before proofs, a backup whose trial failed was left done, with an Error.
	Status OperationStatus
	Error  string
	// SizeBytes is the file's, and SourceBytes the database's.
	SizeBytes, SourceBytes int64
	// SHA256 is nil until the file is whole.
	SHA256 []byte
	// VerifiedAt is when a trial restore of the file was proved equal to its source.
	VerifiedAt *time.Time
	// ExpiresAt is nil until the backup's database has gone.
	ExpiresAt *time.Time
	CreatedAt time.Time
	// Notes tell of what a restore will lack.
	Notes []string
	// BeforeRestore marks the backup that a restore in place made of what it replaced.
	BeforeRestore bool
	// Collation is its database's.
	Collation string
	// ServerID is where its database was, or zero if that is not known.
	ServerID id.ID
}

// HasFile reports whether the backup's file was written whole.
func (b Backup) HasFile() bool { return b.SHA256 != nil }

// Expired reports whether the backup is as good as gone.
func (b Backup) Expired() bool { return b.ExpiresAt != nil && b.ExpiresAt.Before(time.Now()) }

// UnderWay reports whether the backup is still being made or proved.
func (b Backup) UnderWay() bool { return b.Status == OperationQueued || b.Status == OperationRunning }

// selectBackups gives each backup its database's present project, for as long as that database exists.
const selectBackups = `
	SELECT b.id, b.account_id, b.database_id, CASE WHEN d.id IS NULL THEN b.project_id ELSE d.project_id END,
		b.database_name, b.engine, b.kind, b.status, b.error, b.size_bytes, b.source_bytes, b.sha256,
		b.verified_at, b.expires_at, b.created_at, b.notes, b.before_restore, b.collation_name, b.server_id
	FROM backups b LEFT JOIN databases d ON d.id = b.database_id `

// InsertBackup queues a backup of a database, unless one with that id exists.
func (q Queries) InsertBackup(ctx context.Context, backup id.ID, kind BackupKind, of Database) error {
	return q.exec(ctx, `
		INSERT INTO backups (id, account_id, database_id, project_id, database_name, engine, kind, collation_name, server_id)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING`,
		backup, of.AccountID, of.ID, of.ProjectID, of.Name, of.Engine, kind, of.Collation, of.ServerID)
}

// SaveBackup records how far a backup has come.
func (q Queries) SaveBackup(ctx context.Context, b Backup) error {
	err := q.change(ctx, "Backup", `
		UPDATE backups SET status = $2, error = $3, size_bytes = $4, source_bytes = $5, sha256 = $6, verified_at = $7,
			notes = coalesce($8::text[], '{}'), before_restore = $9
		WHERE id = $1`,
		b.ID, b.Status, b.Error, b.SizeBytes, b.SourceBytes, b.SHA256, b.VerifiedAt, b.Notes, b.BeforeRestore)
	if err != nil || b.VerifiedAt == nil {
		return err
	}
	return q.noteVerifiedBackup(ctx, b.ID)
}

// SetBackupProof keeps what a restore of a backup is compared with.
func (q Queries) SetBackupProof(ctx context.Context, backup id.ID, proof []byte) error {
	return q.change(ctx, "Backup", `UPDATE backups SET proof = $2 WHERE id = $1`, backup, proof)
}

// BackupProof gives what SetBackupProof kept, or nil for a backup that has none.
func (q Queries) BackupProof(ctx context.Context, backup id.ID) ([]byte, error) {
	proof, err := value[[]byte](ctx, q, `SELECT proof FROM backups WHERE id = $1`, backup)
	return proof, orMissing(err, "Backup")
}

// SetBackupKind changes how a backup is listed and kept.
func (q Queries) SetBackupKind(ctx context.Context, backup id.ID, kind BackupKind) error {
	if err := q.exec(ctx, `UPDATE backups SET kind = $2 WHERE id = $1`, backup, kind); err != nil {
		return err
	}
	return q.noteVerifiedBackup(ctx, backup)
}

// LockBackup reads a backup, and makes its removal or its use wait.
func (t *Tx) LockBackup(ctx context.Context, backup id.ID) (Backup, error) {
	return one[Backup](ctx, t.Queries, "Backup", selectBackups+`WHERE b.id = $1 FOR UPDATE OF b`, backup)
}

// BackupIsInUse reports whether unfinished work of some kinds loads a backup, or may have to go back to it.
func (q Queries) BackupIsInUse(ctx context.Context, backup id.ID, kinds ...string) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (
			SELECT FROM operations WHERE (id = $1 OR params->>'backup' = $2) AND kind = ANY ($3) AND `+operationIsUnfinished+`
		)`, backup, backup.String(), kinds)
}

// Backup finds a backup, whoever owns it.
func (q Queries) Backup(ctx context.Context, backup id.ID) (Backup, error) {
	return one[Backup](ctx, q, "Backup", selectBackups+`WHERE b.id = $1`, backup)
}

// Backups lists a database's backups, newest first, without snapshots and those that have expired.
func (q Queries) Backups(ctx context.Context, database id.ID) ([]Backup, error) {
	return many[Backup](ctx, q, selectBackups+`
		WHERE b.database_id = $1 AND b.kind <> $2 AND (b.expires_at > now()) IS NOT FALSE
		ORDER BY b.id DESC`, database, BackupSnapshot)
}

// LastBackups lists the last backups of an account's deleted databases that have not expired, newest first.
func (q Queries) LastBackups(ctx context.Context, account id.ID) ([]Backup, error) {
	return many[Backup](ctx, q, selectBackups+`
		WHERE b.account_id = $1 AND b.kind = $2 AND (b.expires_at > now()) IS NOT FALSE
		ORDER BY b.id DESC`, account, BackupLast)
}

// ExpireBackups sets when all of a database's backups go, unless that is sooner already. They keep
// its project, since they will outlive its row.
func (q Queries) ExpireBackups(ctx context.Context, database id.ID, at time.Time) error {
	return q.exec(ctx, `
		UPDATE backups SET expires_at = least(expires_at, $2),
			project_id = coalesce((SELECT project_id FROM databases WHERE id = $1), project_id)
		WHERE database_id = $1`, database, at)
}

// ExpireBackupsNow ends all of a database's backups. The time that it sets is long past by any clock.
func (q Queries) ExpireBackupsNow(ctx context.Context, database id.ID) error {
	return q.ExpireBackups(ctx, database, time.Time{})
}

// SetBackupExpiry sets when one backup goes.
func (q Queries) SetBackupExpiry(ctx context.Context, backup id.ID, at *time.Time) error {
	return q.exec(ctx, `UPDATE backups SET expires_at = $2 WHERE id = $1`, backup, at)
}

// ExpiredBackups lists the backups whose time is up.
func (q Queries) ExpiredBackups(ctx context.Context) ([]id.ID, error) {
	return values[id.ID](ctx, q, `SELECT id FROM backups WHERE expires_at <= now()`)
}

// ExpireOrphanedBackups ends at once the backups of deleted accounts, and at the given time those
// of databases that were forgotten with their server.
func (q Queries) ExpireOrphanedBackups(ctx context.Context, at time.Time) error {
	return q.exec(ctx, `
		UPDATE backups b SET expires_at = CASE WHEN account_id IN (SELECT id FROM accounts) THEN $1 ELSE now() END
		WHERE NOT EXISTS (SELECT FROM accounts WHERE id = b.account_id)
			OR expires_at IS NULL AND NOT EXISTS (SELECT FROM databases WHERE id = b.database_id)`, at)
}

// DeleteBackup forgets a backup whose file is gone.
func (q Queries) DeleteBackup(ctx context.Context, backup id.ID) error {
	return q.exec(ctx, `DELETE FROM backups WHERE id = $1`, backup)
}

// PromoteBackup makes a database's newest backup its last one, in place of one that cannot be made.
// A verified one comes before any other.
func (q Queries) PromoteBackup(ctx context.Context, unmade, database id.ID) error {
	return q.exec(ctx, `
		WITH gone AS (DELETE FROM backups WHERE id = $1)
		UPDATE backups SET kind = $3
		WHERE id = (
			SELECT id FROM backups WHERE database_id = $2 AND status = $4 ORDER BY verified_at IS NULL, id DESC LIMIT 1
		)`,
		unmade, database, BackupLast, OperationDone)
}
