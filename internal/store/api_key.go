package store

import (
	"context"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Scope is something that a key may do.
type Scope string

// The scopes.
const (
	ScopeRead       Scope = "databases:read"
	ScopeWrite      Scope = "databases:write"
	ScopeDelete     Scope = "databases:delete"
	ScopeAccess     Scope = "access"
	ScopeManageKeys Scope = "keys:manage"
)

// Scopes lists every scope.
var Scopes = []Scope{ScopeRead, ScopeWrite, ScopeDelete, ScopeAccess, ScopeManageKeys}

// Key is an API key. Its value is not kept.
type Key struct {
	ID        id.ID
	AccountID id.ID
	Label     string
	// Prefix is the start of the value, by which people tell their keys apart. Digest is its SHA-256.
	Prefix string
	Digest []byte
	Scopes []Scope
	// ProjectID, unless zero, is the only project that the key sees.
	ProjectID id.ID
	// A disabled key can be enabled again. A revoked one cannot.
	Disabled   bool
	ExpiresAt  *time.Time
	LastUsedAt *time.Time
	RevokedAt  *time.Time
	CreatedAt  time.Time
}

const keyColumns = `k.id, k.account_id, k.label, k.prefix, k.digest, k.scopes, k.project_id, k.disabled,
	k.expires_at, k.last_used_at, k.revoked_at, k.created_at`

const selectKeys = `SELECT ` + keyColumns + ` FROM api_keys k `

// The sets of keys that statements pick, as conditions on the key k. They say in SQL what Revoked and Ended say in Go.
const (
	keyIsRevoked = `(k.revoked_at IS NOT NULL)`
	keyHasEnded  = `(` + keyIsRevoked + ` OR (k.expires_at <= now()) IS TRUE)`
)

// Has reports whether the key holds the scope.
func (k Key) Has(scope Scope) bool { return slices.Contains(k.Scopes, scope) }

// Expired reports whether the key's time is up.
func (k Key) Expired() bool { return k.ExpiresAt != nil && !k.ExpiresAt.After(time.Now()) }

// Revoked reports whether the key has been revoked.
func (k Key) Revoked() bool { return k.RevokedAt != nil }

// Ended reports whether the key can never work again.
func (k Key) Ended() bool { return k.Revoked() || k.Expired() }

// Active reports whether the key works, and so counts against the tier's limit.
func (k Key) Active() bool { return !k.Disabled && !k.Ended() }

// InsertKey adds a key.
func (q Queries) InsertKey(ctx context.Context, k Key) (Key, error) {
	return one[Key](ctx, q, "Key", `
		INSERT INTO api_keys AS k (id, account_id, label, prefix, digest, scopes, project_id, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING `+keyColumns,
		k.ID, k.AccountID, k.Label, k.Prefix, k.Digest, k.Scopes, k.ProjectID, k.ExpiresAt)
}

// HeldKey is a key and its account.
type HeldKey struct {
	Key
	Account
}

const selectHeldKey = `
	SELECT ` + keyColumns + `, ` + accountColumns + `
	FROM api_keys k JOIN accounts a ON a.id = k.account_id WHERE k.digest = $1`

// KeyByDigest finds a key and its account in one round trip.
func (q Queries) KeyByDigest(ctx context.Context, digest []byte) (HeldKey, error) {
	return one[HeldKey](ctx, q, "Key", selectHeldKey, digest)
}

// Key finds a key, revoked or not, whoever owns it.
func (q Queries) Key(ctx context.Context, key id.ID) (Key, error) {
	return one[Key](ctx, q, "Key", selectKeys+`WHERE id = $1`, key)
}

// Keys lists an account's keys that are not revoked, oldest first.
func (q Queries) Keys(ctx context.Context, account id.ID) ([]Key, error) {
	return many[Key](ctx, q, selectKeys+`WHERE account_id = $1 AND NOT `+keyIsRevoked+` ORDER BY id`, account)
}

// KeyFilter picks keys. A zero id matches any.
type KeyFilter struct {
	Account, Project id.ID
	// IncludeEnded adds revoked and expired keys.
	IncludeEnded bool
	Page
}

// FindKeys lists keys, oldest first.
func (q Queries) FindKeys(ctx context.Context, f KeyFilter) ([]Key, error) {
	var w where
	w.id("account_id", f.Account)
	w.id("project_id", f.Project)
	if !f.IncludeEnded {
		w.holds("NOT " + keyHasEnded)
	}
	return many[Key](ctx, q, selectKeys+w.paged("id", f.Page), w.args...)
}

// SaveKey writes back a key that was read under its account's lock.
func (t *Tx) SaveKey(ctx context.Context, k Key) error {
	return t.change(ctx, "Key", `
		UPDATE api_keys SET label = $2, prefix = $3, digest = $4, scopes = $5, disabled = $6, revoked_at = $7 WHERE id = $1`,
		k.ID, k.Label, k.Prefix, k.Digest, k.Scopes, k.Disabled, k.RevokedAt)
}

// TouchKey records that a key has just been used.
func (q Queries) TouchKey(ctx context.Context, key id.ID) error {
	return q.exec(ctx, `UPDATE api_keys SET last_used_at = now() WHERE id = $1`, key)
}

// DeleteKey removes a key.
func (q Queries) DeleteKey(ctx context.Context, key id.ID) error {
	return q.change(ctx, "Key", `DELETE FROM api_keys WHERE id = $1`, key)
}
