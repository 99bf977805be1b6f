package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// FindingKind is how a server differs from the store.
type FindingKind string

// The kinds of finding.
const (
	// FindingVanished is a database that the store has and the server lacks.
	FindingVanished FindingKind = "vanished"
	// FindingUnknown is a database or a user with a name like Cubby's that the store lacks.
	FindingUnknown FindingKind = "unknown"
	// FindingDrifted is a difference that still stands, and FindingRepaired one that was mended.
	FindingDrifted  FindingKind = "drifted"
	FindingRepaired FindingKind = "repaired"
	// FindingTrial is a server that failed its trial, and FindingBreach one that did not keep tenants apart there.
	// These two are kept with the trial.
	FindingTrial  FindingKind = "trial"
	FindingBreach FindingKind = "breach"
)

// Finding is a difference between a server and the store.
type Finding struct {
	ServerID id.ID
	// Subject is the name of a database or a user.
	Subject string
	Kind    FindingKind
	Detail  string
	FoundAt time.Time
}

// findingStands is the condition that the finding f has not been mended.
const findingStands = `f.kind <> '` + string(FindingRepaired) + `'`

// ReplaceFindings records a server's latest sweep. A finding that still stands keeps its time,
// and a repair stays for a week.
func (t *Tx) ReplaceFindings(ctx context.Context, server id.ID, findings []Finding) error {
	subjects := make([]string, len(findings))
	kinds := make([]FindingKind, len(findings))
	details := make([]string, len(findings))
	for i, f := range findings {
		subjects[i] = f.Subject
		kinds[i] = f.Kind
		details[i] = f.Detail
	}
	return t.exec(ctx, `
		WITH found AS (
			SELECT * FROM unnest($2::text[], $3::text[], $4::text[]) AS f (subject, kind, detail)
		), gone AS (
			DELETE FROM findings f
			WHERE server_id = $1 AND (subject, kind) NOT IN (SELECT subject, kind FROM found)
				AND (`+findingStands+` OR found_at < now() - interval '7 days')
		)
		INSERT INTO findings AS f (server_id, subject, kind, detail) SELECT $1, subject, kind, detail FROM found
		ON CONFLICT (server_id, subject, kind) DO UPDATE
		SET detail = excluded.detail, found_at = CASE WHEN `+findingStands+` THEN f.found_at ELSE now() END`,
		server, subjects, kinds, details)
}

// Findings lists what the sweeps found, those that still stand first.
func (q Queries) Findings(ctx context.Context, page Page) ([]Finding, error) {
	return many[Finding](ctx, q, `
		SELECT server_id, subject, kind, detail, found_at FROM findings f
		ORDER BY `+findingStands+` DESC, found_at DESC, subject LIMIT $1 OFFSET $2`, page.Limit, page.Offset)
}
