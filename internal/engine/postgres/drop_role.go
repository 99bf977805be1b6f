package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// mentions is a WITH clause of the objects in this database that role $1 owns (deptype o), has rights on (a), or is
// named by as a policy (r).
const mentions = `
	WITH mentions AS (
		SELECT DISTINCT classid, objid, deptype, refobjid AS role FROM pg_shdepend
		WHERE refclassid = 'pg_authid'::regclass AND refobjid = (SELECT oid FROM pg_roles WHERE rolname = $1::text)
		  AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database()))`

// These write the statements that give role $2 what role $1 owns, of the kinds that come in thousands.
const (
	// An admin that is no superuser can give an object only to a role that could have made it.
	openSchemasQuery = mentions + `
		SELECT format('GRANT USAGE, CREATE ON SCHEMA %I TO %I', nspname, $2::text) FROM pg_namespace n
		WHERE pg_get_userbyid(nspowner) IN ($1::text, $2::text)
		  AND NOT (has_schema_privilege($2::text, n.oid, 'USAGE') AND has_schema_privilege($2::text, n.oid, 'CREATE'))
		  AND EXISTS (SELECT FROM mentions, pg_identify_object(classid, objid, 0) o
		              WHERE deptype = 'o' AND o.schema = quote_ident(nspname))`
	// A sequence that belongs to a column goes with its table.
	giveTablesQuery = mentions + `
		SELECT format('ALTER TABLE %s OWNER TO %I', c.oid::regclass, $2::text)
		FROM mentions JOIN pg_class c ON classid = 'pg_class'::regclass AND c.oid = objid
		WHERE deptype = 'o' AND relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND relpersistence <> 't'
		  AND has_schema_privilege($2::text, relnamespace, 'CREATE') AND has_schema_privilege(relnamespace, 'USAGE')
		  AND NOT (relkind = 'S' AND EXISTS (
		      SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype IN ('a', 'i')))`
	giveLargeObjectsQuery = mentions + `
		SELECT format('ALTER LARGE OBJECT %s OWNER TO %I', objid, $2::text) FROM mentions
		WHERE deptype = 'o' AND classid = 'pg_largeobject'::regclass`
)

// forgetQuery writes the statements that take away role $1's rights on tables and large objects, and the
// policies that apply to nobody else.
const forgetQuery = mentions + `
	SELECT format('REVOKE ALL ON %s FROM %I CASCADE', c.oid::regclass, $1::text)
	FROM mentions JOIN pg_class c ON classid = 'pg_class'::regclass AND c.oid = objid
	WHERE deptype = 'a' AND has_schema_privilege(relnamespace, 'USAGE') AND relpersistence <> 't'
	UNION ALL
	SELECT format('REVOKE ALL ON LARGE OBJECT %s FROM %I CASCADE', objid, $1::text) FROM mentions
	WHERE deptype = 'a' AND classid = 'pg_largeobject'::regclass
	UNION ALL
	SELECT format('DROP POLICY %I ON %s', polname, polrelid::regclass)
	FROM mentions JOIN pg_policy p ON classid = 'pg_policy'::regclass AND p.oid = objid JOIN pg_class c ON c.oid = polrelid
	WHERE polroles = ARRAY[role] AND has_schema_privilege(relnamespace, 'USAGE') AND pg_has_role(relowner, 'USAGE')
	  AND relpersistence <> 't'`

// mentionedInQuery lists the databases that hold something of role $1, and tells whether the role owns a database
// or a tablespace. Rights on those can be revoked from anywhere.
const mentionedInQuery = `
	SELECT coalesce(array_agg(DISTINCT datname::text) FILTER (WHERE datname IS NOT NULL), ARRAY[current_database()::text]),
	       bool_or(dbid = 0 AND deptype = 'o') IS TRUE
	FROM pg_shdepend LEFT JOIN pg_database d ON d.oid = dbid
	WHERE refclassid = 'pg_authid'::regclass AND refobjid = (SELECT oid FROM pg_roles WHERE rolname = $1)`

// dropRole removes a role that has been shut out. What it owns in a tenant's database goes to that
// tenant, and what anyone has granted to it is taken back, since either would block the drop.
func (e *Engine) dropRole(ctx context.Context, conn *pgx.Conn, role string) error {
	drop := "DROP ROLE IF EXISTS " + identifier(role)
	if err := execAll(ctx, conn, drop); !hasCode(err, dependentObjects) {
		return err
	}
	var databases []string
	var ownsShared bool
	if err := conn.QueryRow(ctx, mentionedInQuery, role).Scan(&databases, &ownsShared); err != nil {
		return err
	}
	if ownsShared {
		// REASSIGN OWNED would hand that to a tenant too.
		return fmt.Errorf("%s owns a database or a tablespace: give that another owner", role)
	}
	for i, database := range databases {
		var last []string
		if i == len(databases)-1 {
			last = []string{drop} // In the same transaction, so that nobody has time to grant again.
		}
		err := e.changeInside(ctx, database, role, func(inside *pgx.Conn) error { return disown(ctx, inside, role, last) })
		if err != nil {
			return err
		}
	}
	return nil
}

// disown leaves nothing in the connection's database that mentions role. Its final transaction ends with last.
func disown(ctx context.Context, conn *pgx.Conn, role string, last []string) error {
	database := conn.Config().Database
	hosted, err := isHosted(ctx, conn, database)
	if err != nil {
		return err
	}
	final := append([]string{"DROP OWNED BY " + identifier(role)}, last...)
	if !hosted {
		// What a tenant has left in a database of the operator's has no heir: its functions would run as that heir.
		return execAll(ctx, conn, final...)
	}
	heir := engine.UserOf(database)
	if err := bequeath(ctx, conn, role, heir); err != nil {
		return err
	}
	if err := execInBatches(ctx, conn, tablesPerBatch, forgetQuery, role); err != nil {
		return err
	}
	reassign := "REASSIGN OWNED BY " + identifier(role) + " TO " + identifier(heir)
	return execAll(ctx, conn, append([]string{reassign}, final...)...)
}

// bequeath gives heir as much of what role owns as would be too much for one transaction.
func bequeath(ctx context.Context, conn *pgx.Conn, role, heir string) error {
	if err := actFor(ctx, conn, heir); err != nil {
		return err
	}
	if err := execInBatches(ctx, conn, tablesPerBatch, openSchemasQuery, role, heir); err != nil {
		return err
	}
	if err := execInBatches(ctx, conn, tablesPerBatch, giveTablesQuery, role, heir); err != nil {
		return err
	}
	return execInBatches(ctx, conn, largeObjectsPerBatch, giveLargeObjectsQuery, role, heir)
}
