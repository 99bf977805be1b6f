// Package audit keeps the trail of changes, logins and reveals.
package audit

import (
	"context"
	"encoding/json"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// Type names an event. Programs filter by it: never rename one.
type Type string

// The types of event.
const (
	UserCreated         Type = "user.created"
	UserUpdated         Type = "user.updated"
	UserDeleted         Type = "user.deleted"
	UserSuspended       Type = "user.suspended"
	UserReinstated      Type = "user.reinstated"
	UserPasswordChanged Type = "user.password_changed"

	LoggedIn    Type = "auth.login"
	LoginFailed Type = "auth.login_failed"
	LoggedOut   Type = "auth.logout"

	DatabaseCreated      Type = "database.created"
	DatabaseCreateFailed Type = "database.create_failed"
	DatabaseRegistered   Type = "database.registered"
	DatabaseUpdated      Type = "database.updated"
	DatabaseRevealed     Type = "database.revealed"
	DatabaseRotated      Type = "database.rotated"
	DatabaseDeleted      Type = "database.deleted"
	DatabaseMoved        Type = "database.moved"
	DatabaseLocked       Type = "database.locked"
	DatabasePaused       Type = "database.paused"
	DatabaseResumed      Type = "database.resumed"
	DatabaseReclaimed    Type = "database.reclaimed"
	DatabaseRepaired     Type = "database.repaired"
	DatabaseForgotten    Type = "database.forgotten"
	DatabaseImported     Type = "database.imported"
	DatabaseRestored     Type = "database.restored"
	DatabaseStartedEmpty Type = "database.started_empty"
	DatabaseQueried      Type = "database.queried"
	DatabaseExported     Type = "database.exported"
	TableEmptied         Type = "database.table_emptied"
	TableChangeFailed    Type = "database.table_change_failed"
	TableDropped         Type = "database.table_dropped"
	ExtensionAdded       Type = "database.extension_added"

	KeyCreated Type = "key.created"
	KeyUpdated Type = "key.updated"
	KeyRotated Type = "key.rotated"
	KeyRevoked Type = "key.revoked"
	KeyDeleted Type = "key.deleted"

	ProjectCreated Type = "project.created"
	ProjectRenamed Type = "project.renamed"
	ProjectDeleted Type = "project.deleted"

	BackupCreated    Type = "backup.created"
	BackupDownloaded Type = "backup.downloaded"
	BackupDeleted    Type = "backup.deleted"

	OperationCancelled Type = "operation.cancelled"
	SessionEnded       Type = "database.session_ended"
	AlertTested        Type = "alert.tested"

	GrantCreated  Type = "grant.created"
	GrantRevealed Type = "grant.revealed"
	GrantRevoked  Type = "grant.revoked"

	ServerAdded   Type = "server.added"
	ServerUpdated Type = "server.updated"
	ServerTried   Type = "server.tried"
	ServerRemoved Type = "server.removed"

	QuotaExceeded Type = "quota.exceeded"
	QuotaRestored Type = "quota.restored"

	CreditsAdjusted Type = "credits.adjusted"
	PackTraded      Type = "pack.traded"
	PackCreated     Type = "pack.created"
	PackUpdated     Type = "pack.updated"
)

// Details describes an event. It has no field that could hold a secret; keep it so.
type Details struct {
	Username        string       `json:"username,omitzero"`
	Roles           []store.Role `json:"roles,omitzero"`
	Tier            store.Tier   `json:"tier,omitzero"`
	DatabaseApp     *bool        `json:"database_app,omitzero"`
	RateLimitExempt *bool        `json:"rate_limit_exempt,omitzero"`

	Name       string      `json:"name,omitzero"`
	DatabaseID id.AsUUID   `json:"database_id,omitzero"`
	Engine     engine.Kind `json:"engine,omitzero"`

	Table     string       `json:"table,omitzero"`
	Extension string       `json:"extension,omitzero"`
	ServerID  id.AsUUID    `json:"server_id,omitzero"`
	GrantID   id.AsUUID    `json:"grant_id,omitzero"`
	Level     engine.Level `json:"access_level,omitzero"`
	ProjectID id.AsUUID    `json:"project_id,omitzero"`
	BackupID  id.AsUUID    `json:"backup_id,omitzero"`

	Pack         string `json:"pack_id,omitzero"`
	Quantity     int    `json:"quantity,omitzero"`
	Credits      int64  `json:"credits,omitzero"`
	Slots        int    `json:"slots,omitzero"`
	StorageBytes int64  `json:"storage_bytes,omitzero"`
	Note         string `json:"note,omitzero"`

	Scopes   []store.Scope `json:"scopes,omitzero"`
	KeyID    id.AsUUID     `json:"key_id,omitzero"`
	Disabled *bool         `json:"disabled,omitzero"`
}

// Record writes an event about an account. Pass the Queries of the transaction that makes the
// change, so that neither can exist without the other.
func Record(ctx context.Context, q store.Queries, by caller.Caller, what Type, account id.ID, details Details) error {
	encoded, err := json.Marshal(details)
	if err != nil {
		return err
	}
	event := store.AuditEvent{
		ID: id.New(), Type: string(what), AccountID: account,
		PerformedBy: by.Account.ID, Address: by.Address, Details: encoded,
	}
	if by.Key != nil {
		event.KeyID = by.Key.ID
	}
	return q.InsertAuditEvent(ctx, event)
}
