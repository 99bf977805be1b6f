package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/cubbydb/cubby/internal/id"
)

// AuditEvent records who did what to whose account.
type AuditEvent struct {
	ID          id.ID
	Type        string
	AccountID   id.ID
	PerformedBy id.ID
	KeyID       id.ID
	Address     string
	Details     json.RawMessage
	CreatedAt   time.Time
}

// InsertAuditEvent appends to the trail.
func (q Queries) InsertAuditEvent(ctx context.Context, e AuditEvent) error {
	return q.exec(ctx, `
		INSERT INTO audit_events (id, event_type, account_id, performed_by, key_id, address, details)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`, e.ID, e.Type, e.AccountID, e.PerformedBy, e.KeyID, e.Address, e.Details)
}
