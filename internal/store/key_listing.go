package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// KeyWithDatabases is KeyByDigest and OwnedDatabases in one round trip, for the busiest route. It
// reads only what a key's check and a list need, and scans into plain types: pgx is slow to plan
// a scan into a named one.
func (s *Store) KeyWithDatabases(ctx context.Context, digest []byte) (held HeldKey, databases []Database, err error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT k.id, k.account_id, array_to_string(k.scopes, ' '), k.project_id, k.disabled, k.expires_at, k.last_used_at, k.revoked_at,
			a.suspended, a.database_app, a.rate_limit_exempt, a.over_quota_shown,
			d.id, d.server_id, d.project_id, d.name, d.engine, d.db_name, d.db_user, d.size_bytes, d.size_refreshed_at, d.created_at, d.overgrown,
			d.expires_at, d.hold
		FROM api_keys k JOIN accounts a ON a.id = k.account_id
			LEFT JOIN databases d ON d.account_id = k.account_id AND `+visible+`
		WHERE k.digest = $1`, digest)
	var (
		key, owner                                      = &held.Key, &held.Account
		d                                               Database
		scopes, name, kind, dbName, dbUser              pgtype.Text
		size, overgrown                                 pgtype.Int8
		expires, used, revoked, measured, created, ends pgtype.Timestamptz
	)
	tag, err := pgx.ForEachRow(rows, []any{
		&key.ID, &owner.ID, &scopes, &key.ProjectID, &key.Disabled, &expires, &used, &revoked,
		&owner.Suspended, &owner.DatabaseApp, &owner.RateLimitExempt, &d.OwnerOverQuotaShown,
		&d.ID, &d.ServerID, &d.ProjectID, &name, &kind, &dbName, &dbUser, &size, &measured, &created, &overgrown, &ends, &d.Hold,
	}, func() error {
		if !d.ID.IsZero() {
			d.Name, d.Engine, d.DBName, d.DBUser = name.String, engine.Kind(kind.String), dbName.String, dbUser.String
			d.SizeBytes, d.SizeRefreshedAt, d.CreatedAt, d.Overgrown = size.Int64, timeOrNil(measured), created.Time, int(overgrown.Int64)
			d.OwnerSuspended, d.ExpiresAt = owner.Suspended, timeOrNil(ends)
			databases = append(databases, d)
		}
		return nil
	})
	if err == nil && tag.RowsAffected() == 0 {
		err = fault.Missing("Key")
	}
	key.ExpiresAt, key.LastUsedAt, key.RevokedAt = timeOrNil(expires), timeOrNil(used), timeOrNil(revoked)
	for scope := range strings.FieldsSeq(scopes.String) {
		key.Scopes = append(key.Scopes, Scope(scope))
	}
	slices.SortFunc(databases, func(a, b Database) int { return a.CreatedAt.Compare(b.CreatedAt) })
	return held, databases, err
}

func timeOrNil(t pgtype.Timestamptz) *time.Time {
	if !t.Valid {
		return nil
	}
	return new(t.Time)
}
