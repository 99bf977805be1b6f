package dashboard

import (
	"encoding/json"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/auditview"
)

func viewOfEvent(e store.AuditEvent) auditview.Event {
	return auditview.Event{
		At:      e.CreatedAt,
		Type:    e.Type,
		Account: subjectOf(e),
		By:      performerOf(e),
		KeyID:   e.KeyID,
		Address: e.Address,
		Details: summarize(e.Details),
	}
}

// subjectOf is whose account an event is about. That is nobody once the account is gone.
func subjectOf(e store.AuditEvent) auditview.Person {
	if e.AccountName == "" {
		return auditview.Person{}
	}
	return auditview.Person{ID: e.AccountID, Name: e.AccountName}
}

func performerOf(e store.AuditEvent) auditview.Person {
	switch {
	case e.PerformerName != "":
		return auditview.Person{ID: e.PerformedBy, Name: e.PerformerName}
	case !e.PerformedBy.IsZero():
		return auditview.Person{Name: "A deleted user"}
	case e.Address != "":
		return auditview.Person{Name: "Not logged in"}
	}
	return auditview.Person{Name: "Cubby"}
}

// summarize puts an event's details on one line. It leaves ids to the API, since each stands beside
// a name. A pack's id stays: it is a word that people read.
func summarize(details json.RawMessage) string {
	var parts []string
	for key, value := range gjson.ParseBytes(details).ForEach {
		if !strings.HasSuffix(key.Str, "_id") || key.Str == "pack_id" {
			parts = append(parts, key.Str+": "+value.String())
		}
	}
	return strings.Join(parts, " · ")
}
