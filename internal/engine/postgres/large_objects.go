package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// sharingTime is how long the sharing of large objects may hold up a new login.
const sharingTime = 3 * time.Second

// unlinkQuery removes the first $2 large objects after number $1. It gives the last one's number, and how many there were.
const unlinkQuery = `
	SELECT coalesce(max(oid), 0), count(lo_unlink(oid))
	FROM (SELECT oid FROM pg_largeobject_metadata WHERE oid > $1 ORDER BY oid LIMIT $2) AS batch`

// removeLargeObjects acts as the admin, since some may be a grantee's. That is safe because a catalog has no triggers.
func (s session) removeLargeObjects(ctx context.Context) error {
	return s.asAdmin(ctx, func(admin *pgx.Conn) error {
		var last uint32
		for removed := largeObjectsPerBatch; removed == largeObjectsPerBatch; {
			if err := admin.QueryRow(ctx, unlinkQuery, last, largeObjectsPerBatch).Scan(&last, &removed); err != nil {
				return err
			}
		}
		return vacuumLargeObjects(ctx, admin)
	})
}

// reclaimLargeObjects acts as the admin, since only the database's owner may vacuum a catalog.
func (s session) reclaimLargeObjects(ctx context.Context) error {
	return s.asAdmin(ctx, func(admin *pgx.Conn) error { return vacuumLargeObjects(ctx, admin) })
}

func vacuumLargeObjects(ctx context.Context, admin *pgx.Conn) error {
	return execAll(ctx, admin, "VACUUM FULL pg_largeobject, pg_largeobject_metadata")
}

// asAdmin runs do as the admin in the session's database, if the session has the tenant's own rights.
func (s session) asAdmin(ctx context.Context, do func(*pgx.Conn) error) error {
	database := s.conn.Config().Database
	// This is refused to a grantee.
	if err := execAll(ctx, s.conn, "SET ROLE "+identifier(engine.UserOf(database))); err != nil {
		return refusal(err)
	}
	return s.server.inDatabase(ctx, database, func(admin *pgx.Conn) error { return refusal(do(admin)) })
}

// guestsOwnLargeObjectsQuery tells whether a guest of tenant $1 owns a large object.
const guestsOwnLargeObjectsQuery = `
	SELECT EXISTS (
		SELECT FROM pg_shdepend
		WHERE refclassid = 'pg_authid'::regclass AND refobjid = ANY(ARRAY(SELECT oid FROM pg_roles WHERE rolname ^@ ($1 || '_')))
		  AND classid = 'pg_largeobject'::regclass AND deptype = 'o')`

// shareLargeObjectsQuery writes the statements that let tenant $1 use the large objects that its guests own.
const shareLargeObjectsQuery = `
	SELECT format('GRANT ALL ON LARGE OBJECT %s TO %I', oid, $1::text) FROM pg_largeobject_metadata
	WHERE pg_get_userbyid(lomowner) ^@ ($1::text || '_')
	  AND NOT EXISTS (SELECT FROM aclexplode(lomacl) WHERE pg_get_userbyid(grantee) = $1::text AND privilege_type = 'SELECT')`

// shareGuestsLargeObjects opens to a tenant the large objects that its grantees have made. No dump could read them otherwise.
func (e *Engine) shareGuestsLargeObjects(ctx context.Context, conn *pgx.Conn, t engine.Tenant) error {
	var found bool
	if err := conn.QueryRow(ctx, guestsOwnLargeObjectsQuery, t.User).Scan(&found); err != nil || !found {
		return err
	}
	brief, cancel := context.WithTimeout(ctx, sharingTime)
	defer cancel()
	err := e.inDatabase(brief, t.Database, func(inside *pgx.Conn) error {
		return execInBatches(brief, inside, largeObjectsPerBatch, shareLargeObjectsQuery, t.User)
	})
	if brief.Err() != nil || hasCode(err, lockNotAvailable) {
		return ctx.Err() // Most logins never read them, and the next one shares the rest.
	}
	return err
}
