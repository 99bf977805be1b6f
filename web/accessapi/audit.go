package accessapi

import (
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type auditEventJSON struct {
	UID         id.AsUUID       `json:"uid"`
	EventType   string          `json:"event_type"`
	UserID      id.AsUUID       `json:"user_id"`
	PerformedBy id.AsUUID       `json:"performed_by"`
	KeyID       id.AsUUID       `json:"key_id"`
	SourceIP    string          `json:"source_ip"`
	Details     json.RawMessage `json:"details"`
	CreatedAt   instant         `json:"created_at"`
}

func toAuditEventJSON(e store.AuditEvent) auditEventJSON {
	return auditEventJSON{
		UID:         id.AsUUID(e.ID),
		EventType:   e.Type,
		UserID:      id.AsUUID(e.AccountID),
		PerformedBy: id.AsUUID(e.PerformedBy),
		KeyID:       id.AsUUID(e.KeyID),
		SourceIP:    e.Address,
		Details:     e.Details,
		CreatedAt:   instant(e.CreatedAt),
	}
}

type auditEventListJSON struct {
	Events []auditEventJSON `json:"audit_events"`
}

func (a api) listAuditEvents(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := query.AuditFilter(query.Page())
	if query.Err != nil {
		return query.Err
	}
	events, err := a.Audit.List(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return err
	}
	return c.JSON(auditEventListJSON{Events: reply.Each(events, toAuditEventJSON)})
}
