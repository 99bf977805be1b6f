package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// AuditEvent records who did what to whose account.
type AuditEvent struct {
	ID   id.ID
	Type string
	// AccountID is the account that the event is about. It is zero for one about a server or a pack.
	AccountID id.ID
	// PerformedBy is zero for what Cubby did by itself, and KeyID is zero unless a key was used.
	PerformedBy id.ID
	KeyID       id.ID
	// Address is where the request came from.
	Address   string
	Details   json.RawMessage
	CreatedAt time.Time
	// The usernames are filled in on reading, and empty for an account that is gone.
	AccountName, PerformerName string
}

// InsertAuditEvent appends to the trail.
func (q Queries) InsertAuditEvent(ctx context.Context, e AuditEvent) error {
	return q.exec(ctx, `
		INSERT INTO audit_events (id, event_type, account_id, performed_by, key_id, address, details)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		e.ID, e.Type, e.AccountID, e.PerformedBy, e.KeyID, e.Address, e.Details)
}

// AuditFilter picks events. A zero field matches any.
type AuditFilter struct {
	Type                 string
	Account, PerformedBy id.ID
	Period
	Page
}

// AuditEvents lists events, newest first.
func (q Queries) AuditEvents(ctx context.Context, f AuditFilter) ([]AuditEvent, error) {
	var w where
	w.text("event_type", f.Type)
	w.id("account_id", f.Account)
	w.id("performed_by", f.PerformedBy)
	w.within("created_at", f.Period)
	return many[AuditEvent](ctx, q, `
		SELECT id, event_type, account_id, performed_by, key_id, address, details, created_at,
			coalesce((SELECT username FROM accounts WHERE id = e.account_id), ''),
			coalesce((SELECT username FROM accounts WHERE id = e.performed_by), '')
		FROM audit_events e`+w.paged("created_at DESC, id DESC", f.Page), w.args...)
}

// AuditEventTypes lists the types in the trail, hopping through the index from each to the next.
func (q Queries) AuditEventTypes(ctx context.Context) ([]string, error) {
	return values[string](ctx, q, `
		WITH RECURSIVE types (name) AS (
			SELECT min(event_type) FROM audit_events
			UNION ALL
			SELECT (SELECT min(event_type) FROM audit_events WHERE event_type > name) FROM types WHERE name IS NOT NULL
		)
		SELECT name FROM types WHERE name IS NOT NULL`)
}
