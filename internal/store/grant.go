package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Grant lets a user reach a database through the gateway.
type Grant struct {
	ID id.ID
	// UserID is the grantee.
	UserID     id.ID
	DatabaseID id.ID
	// Registered is set for an outside database, and unset for a provisioned one.
	Registered bool
	Engine     engine.Kind
	// OwnerID is whose log budget the grant uses: the database's owner, or for a registered one the granter.
	OwnerID             id.ID
	Level               engine.Level
	GrantedBy           id.ID
	StartsAt, ExpiresAt time.Time
	// A nil maximum is no limit.
	MaxQueries, MaxBytes *int64
	// CaptureRows keeps the rows of results in the query log.
	CaptureRows bool
	// Login is the grantee's username at the gateway.
	Login string
	// SealedPasswords holds the password for the gateway, and that of the grant's login on the engine.
	SealedPasswords []byte

	RevokedAt                    *time.Time
	RevokedBy                    id.ID
	QueryCount, BytesTransferred int64
	// UpstreamLevel is what the grant's login on the engine may do. It is empty while there is none.
	UpstreamLevel engine.Level
	CreatedAt     time.Time

	// The names are empty once the user or the database is gone.
	Username, DatabaseName string
	UserSuspended          bool
	// HasReadLogin is set for a registered database that has a read-only login.
	HasReadLogin bool
	// DatabaseCondition is that of a provisioned database, and zero for any other.
	DatabaseCondition
}

const selectGrants = `
	SELECT g.id, g.user_id, g.database_id, g.registered, g.engine, g.owner_id, g.level, g.granted_by,
		g.starts_at, g.expires_at, g.max_queries, g.max_bytes, g.capture_rows, g.login, g.sealed_passwords,
		g.revoked_at, g.revoked_by, g.query_count, g.bytes_transferred, g.upstream_level, g.created_at,
		coalesce(u.username, ''), coalesce(d.name, r.name, ''), u.suspended IS TRUE, (r.read_username <> '') IS TRUE,
		` + conditionColumns + `
	FROM grants g
		LEFT JOIN accounts u ON u.id = g.user_id
		LEFT JOIN databases d ON d.id = g.database_id AND d.deleted_at IS NULL
		LEFT JOIN accounts a ON a.id = d.account_id
		LEFT JOIN registered_databases r ON r.id = g.database_id `

// The sets of grants that statements pick, as conditions on the grant g.
const (
	// An open grant is neither revoked nor expired. It may not have started yet.
	grantIsOpen = `(g.revoked_at IS NULL AND g.expires_at > now())`
	// A current grant is open, and has started.
	grantIsCurrent = `(` + grantIsOpen + ` AND g.starts_at <= now())`
	// A grant with an upstream may have a login on its database's server.
	grantHasUpstream = `(g.upstream_level <> '')`
)

// InsertGrant adds a grant.
func (t *Tx) InsertGrant(ctx context.Context, g Grant) error {
	return t.exec(ctx, `
		INSERT INTO grants (
			id, user_id, database_id, registered, engine, owner_id, level, granted_by,
			starts_at, expires_at, max_queries, max_bytes, capture_rows, login, sealed_passwords
		) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`,
		g.ID, g.UserID, g.DatabaseID, g.Registered, g.Engine, g.OwnerID, g.Level, g.GrantedBy,
		g.StartsAt, g.ExpiresAt, g.MaxQueries, g.MaxBytes, g.CaptureRows, g.Login, g.SealedPasswords)
}

// CountOpenGrants counts a database's grants that are neither revoked nor expired.
func (q Queries) CountOpenGrants(ctx context.Context, database id.ID) (int, error) {
	return value[int](ctx, q, `SELECT count(*) FROM grants g WHERE database_id = $1 AND `+grantIsOpen, database)
}

// RevokeGrant ends a grant. It reports NotFound for one that was revoked before.
func (t *Tx) RevokeGrant(ctx context.Context, grant, by id.ID) error {
	return t.change(ctx, "Grant", `
		UPDATE grants SET revoked_at = now(), revoked_by = $2 WHERE id = $1 AND revoked_at IS NULL`, grant, by)
}

// GrantScope picks grants, and through them their connections and queries. A zero field matches any.
type GrantScope struct {
	User, Database id.ID
	// Owner owns the provisioned database.
	Owner id.ID
	// Party is either that owner or the grantee.
	Party id.ID
	// Project holds the provisioned database.
	Project id.ID
}

func (w *where) grants(s GrantScope) {
	w.id("g.user_id", s.User)
	w.id("g.database_id", s.Database)
	w.id("NOT g.registered AND g.owner_id", s.Owner)
	if !s.Party.IsZero() {
		party := w.arg(s.Party)
		w.holds("g.user_id = " + party + " OR NOT g.registered AND g.owner_id = " + party)
	}
	if !s.Project.IsZero() {
		w.holds("g.database_id IN (SELECT id FROM databases WHERE project_id = " + w.arg(s.Project) + ")")
	}
}

// GrantFilter picks grants.
type GrantFilter struct {
	ID id.ID
	GrantScope
	// ActiveOnly keeps the current grants whose grantee and database still exist.
	ActiveOnly bool
	Page
}

// Grants lists grants, those that are open first and then the newest.
func (q Queries) Grants(ctx context.Context, f GrantFilter) ([]Grant, error) {
	var w where
	w.id("g.id", f.ID)
	w.grants(f.GrantScope)
	if f.ActiveOnly {
		w.holds(grantIsCurrent + " AND u.id IS NOT NULL AND coalesce(d.id, r.id) IS NOT NULL")
	}
	return many[Grant](ctx, q, selectGrants+w.paged(grantIsOpen+" DESC, g.id DESC", f.Page), w.args...)
}

// Grant finds a grant within a scope.
func (q Queries) Grant(ctx context.Context, grant id.ID, scope GrantScope) (Grant, error) {
	found, err := q.Grants(ctx, GrantFilter{ID: grant, GrantScope: scope, Page: Page{Limit: 1}})
	if err != nil {
		return Grant{}, err
	}
	return first(found, grant, "Grant")
}

// GrantByLogin finds the grant that a gateway login belongs to.
func (q Queries) GrantByLogin(ctx context.Context, login string) (Grant, error) {
	return one[Grant](ctx, q, "Grant", selectGrants+`WHERE g.login = $1`, login)
}

// GrantsByID reads grants afresh.
func (q Queries) GrantsByID(ctx context.Context, grants []id.ID) ([]Grant, error) {
	return many[Grant](ctx, q, selectGrants+`WHERE g.id = ANY ($1)`, grants)
}

// GrantsWithUpstream lists the grants that may have a login on an engine.
func (q Queries) GrantsWithUpstream(ctx context.Context) ([]Grant, error) {
	return many[Grant](ctx, q, selectGrants+`WHERE `+grantHasUpstream)
}

// SetUpstreamLevel records what the grant's login on the engine may do.
func (q Queries) SetUpstreamLevel(ctx context.Context, grant id.ID, level engine.Level) error {
	return q.exec(ctx, `UPDATE grants SET upstream_level = $2 WHERE id = $1`, grant, level)
}

// ForgetUpstreams records that none of a database's grants has a login on the server.
func (q Queries) ForgetUpstreams(ctx context.Context, database id.ID) error {
	return q.exec(ctx, `UPDATE grants SET upstream_level = '' WHERE database_id = $1 AND upstream_level <> ''`, database)
}
