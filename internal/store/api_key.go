package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/id"
)

// Key is an API key. Its value is not kept.
type Key struct {
	ID        id.ID
	AccountID id.ID
	Label     string
	Prefix    string
	Digest    []byte
	Disabled  bool
	CreatedAt time.Time
}

const keyColumns = `k.id, k.account_id, k.label, k.prefix, k.digest, k.disabled, k.created_at`

// Active reports whether the key works, and so counts against the tier's limit.
func (k Key) Active() bool { return !k.Disabled }

// InsertKey adds a key.
func (q Queries) InsertKey(ctx context.Context, k Key) (Key, error) {
	return one[Key](ctx, q, "Key", `
		INSERT INTO api_keys AS k (id, account_id, label, prefix, digest)
		VALUES ($1, $2, $3, $4, $5) RETURNING `+keyColumns, k.ID, k.AccountID, k.Label, k.Prefix, k.Digest)
}

// KeyByDigest finds a key and its account in one round trip.
func (q Queries) KeyByDigest(ctx context.Context, digest []byte) (Key, Account, error) {
	type joined struct {
		Key
		Account
	}
	row, err := one[joined](ctx, q, "Key", `
		SELECT `+keyColumns+`, `+accountColumns+` FROM api_keys k JOIN accounts a ON a.id = k.account_id
		WHERE k.digest = $1`, digest)
	return row.Key, row.Account, err
}

// Key finds one of an account's keys.
func (q Queries) Key(ctx context.Context, account, key id.ID) (Key, error) {
	return one[Key](ctx, q, "Key", `SELECT `+keyColumns+` FROM api_keys k WHERE account_id = $1 AND id = $2`, account, key)
}

// Keys lists an account's keys, oldest first.
func (q Queries) Keys(ctx context.Context, account id.ID) ([]Key, error) {
	return many[Key](ctx, q, `SELECT `+keyColumns+` FROM api_keys k WHERE account_id = $1 ORDER BY id`, account)
}

// SaveKey writes back a key that was read under its account's lock.
func (t *Tx) SaveKey(ctx context.Context, k Key) error {
	return t.change(ctx, "Key", `UPDATE api_keys SET label = $2, prefix = $3, digest = $4, disabled = $5 WHERE id = $1`,
		k.ID, k.Label, k.Prefix, k.Digest, k.Disabled)
}

// DeleteKey removes a key.
func (q Queries) DeleteKey(ctx context.Context, key id.ID) error {
	return q.change(ctx, "Key", `DELETE FROM api_keys WHERE id = $1`, key)
}
