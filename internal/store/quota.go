package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/id"
)

// overgrownToLock is how many measurements in a row lock a database that keeps growing.
const overgrownToLock = 2

// AccountsToEnforce lists the owners of a server's databases whose quota state is out of date,
// given each tier's storage.
func (q Queries) AccountsToEnforce(ctx context.Context, server id.ID, freeBytes, premiumBytes int64) ([]id.ID, error) {
	return values[id.ID](ctx, q, `
		SELECT a.id FROM accounts a LEFT JOIN databases d ON d.account_id = a.id AND d.deleted_at IS NULL
		WHERE a.over_quota OR a.over_quota_shown OR a.id IN (SELECT account_id FROM databases WHERE server_id = $1)
		GROUP BY a.id
		HAVING a.over_quota <> a.over_quota_shown OR a.over_quota <>
			(coalesce(sum(d.size_bytes), 0) > a.extra_storage_bytes + CASE a.tier WHEN 'premium' THEN $3::bigint ELSE $2::bigint END)`,
		server, freeBytes, premiumBytes)
}

// SetOverQuota records whether an account is over its storage, and forgets any growth since.
func (t *Tx) SetOverQuota(ctx context.Context, account id.ID, over bool) error {
	return t.exec(ctx, `
		WITH flagged AS (UPDATE accounts SET over_quota = $2 WHERE id = $1)
		UPDATE databases SET capped_size = NULL, overgrown = 0 WHERE id IN (`+ownedInOrder+`)`, account, over)
}

// ShowQuota makes an account's quota state its databases' status. If it is over, their present
// sizes become the ones they should stay at.
func (t *Tx) ShowQuota(ctx context.Context, account id.ID) error {
	return t.exec(ctx, `
		WITH shown AS (UPDATE accounts SET over_quota_shown = over_quota WHERE id = $1 RETURNING over_quota)
		UPDATE databases SET capped_size = size_bytes
		WHERE (SELECT over_quota FROM shown) AND capped_size IS NULL AND id IN (`+ownedInOrder+`)`, account)
}

// CountOvergrowth notes whether a capped database stands more than margin above its cap. It
// reports whether that locks it, which is a change of intent.
func (t *Tx) CountOvergrowth(ctx context.Context, database id.ID, margin int64) (locked bool, err error) {
	return value[bool](ctx, t.Queries, `
		WITH counted AS (
			UPDATE databases SET
				overgrown = CASE WHEN size_bytes >= capped_size + $2 THEN overgrown + 1 ELSE 0 END,
				revision = revision + (size_bytes >= capped_size + $2 AND overgrown + 1 = $3)::integer
			WHERE id = $1 AND capped_size IS NOT NULL AND overgrown < $3 RETURNING overgrown
		)
		SELECT EXISTS (SELECT FROM counted WHERE overgrown = $3)`, database, margin, overgrownToLock)
}

// GrowthLocked reports whether the database kept growing while its account was over quota.
func (d Database) GrowthLocked() bool { return d.Overgrown >= overgrownToLock }
