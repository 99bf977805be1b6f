package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Trouble is something that is wrong with one database, or with another thing on a server.
type Trouble struct {
	ServerID id.ID
	// Subject is its name on the server.
	Subject string
	// DatabaseID, Name, OwnerID and Owner are zero unless it is one of Cubby's databases.
	DatabaseID id.ID
	Name       string
	OwnerID    id.ID
	Owner      string
	// Cause is equal for troubles that are alike.
	Cause string
	// Since is nil if the store does not know.
	Since *time.Time
}

// troubleColumns reads a Trouble, up to its cause, from the database d and its owner a.
const troubleColumns = `d.server_id, d.db_name, d.id, d.name, a.id, a.username`

// FailedBackups lists the databases that have had no backup verified since one failed, oldest failure first.
func (q Queries) FailedBackups(ctx context.Context) ([]Trouble, error) {
	return many[Trouble](ctx, q, `SELECT `+troubleColumns+`, o.cause, o.failed_at`+fromDatabases+`
		JOIN backup_outcomes o ON o.database_id = d.id
		WHERE o.failed_at IS NOT NULL AND (d.deleted_at IS NULL OR d.awaits_backup) ORDER BY o.failed_at, d.id`)
}

// OverdueBackups lists the databases that have gone without a verified backup for longer than limit.
func (q Queries) OverdueBackups(ctx context.Context, limit time.Duration) ([]Trouble, error) {
	return many[Trouble](ctx, q, `
		SELECT `+troubleColumns+`, '', coalesce(o.verified_at, d.created_at) + $1::interval AS since`+fromDatabases+`
		LEFT JOIN backup_outcomes o ON o.database_id = d.id
		WHERE coalesce(o.verified_at, d.created_at) < now() - $1::interval AND d.expires_at IS NULL AND `+visible+`
		ORDER BY since, d.id`, limit)
}

// Drift lists the databases that are missing, the other findings that stand, and failed trials. The cause is a FindingKind.
// A sweep's word that a database has vanished counts only until the next measurement, which comes far sooner
// than the next sweep.
func (q Queries) Drift(ctx context.Context) ([]Trouble, error) {
	return many[Trouble](ctx, q, `
		SELECT `+troubleColumns+`, $1::text, NULL::timestamptz`+fromDatabases+`
		WHERE d.missing AND `+visible+` AND `+unheld+`
		UNION ALL
		SELECT f.server_id, f.subject, d.id, coalesce(d.name, ''), a.id, coalesce(a.username, ''), f.kind, f.found_at
		FROM findings f
			LEFT JOIN databases d ON d.db_name = f.subject AND d.server_id = f.server_id AND `+visible+`
			LEFT JOIN accounts a ON a.id = d.account_id
		WHERE `+findingStands+` AND (
			f.kind <> $1 OR NOT d.missing AND `+unheld+` AND (d.size_refreshed_at > f.found_at) IS NOT TRUE
		)
		UNION ALL
		SELECT server_id, 'the trial', NULL, '', NULL, '', CASE WHEN breached THEN $2::text ELSE $3::text END, NULL
		FROM server_trials WHERE `+trialFailed+`
		ORDER BY 2`, FindingVanished, FindingBreach, FindingTrial)
}

// PausedDatabases lists those whose growth is stopped because a disk is low, the largest first.
func (q Queries) PausedDatabases(ctx context.Context) ([]Trouble, error) {
	return many[Trouble](ctx, q, `SELECT `+troubleColumns+`, '', NULL::timestamptz`+fromDatabases+`
		WHERE d.brake <> '' AND `+visible+` ORDER BY d.size_bytes DESC, d.id`)
}

// OccupiedServers is CountedServers without trial databases, which come and go with every backup.
func (q Queries) OccupiedServers(ctx context.Context) ([]Server, error) {
	return many[Server](ctx, q, `
		SELECT `+serverColumns+`, (SELECT count(*) FROM databases WHERE server_id = s.id AND NOT hidden)
		FROM servers s ORDER BY id`)
}
