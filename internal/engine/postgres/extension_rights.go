package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// members is a WITH clause of the objects of extension $1.
const members = `
	WITH members AS (
		SELECT classid, objid FROM pg_depend
		WHERE refclassid = 'pg_extension'::regclass AND refobjid = (SELECT oid FROM pg_extension WHERE extname = $1::text)
		  AND deptype = 'e')`

// reachesOutQuery tells whether an extension has brought a way to other servers or to programs, or a trigger that
// would fire at the admin's own statements.
const reachesOutQuery = members + `
	SELECT EXISTS (
		SELECT FROM members
		WHERE classid IN ('pg_foreign_data_wrapper'::regclass, 'pg_foreign_server'::regclass, 'pg_event_trigger'::regclass)
		   OR classid = 'pg_language'::regclass AND objid IN (SELECT oid FROM pg_language WHERE NOT lanpltrusted))`

// invokersQuery writes the statements that make an extension's functions run with their caller's rights.
const invokersQuery = members + `
	SELECT format('ALTER ROUTINE %s SECURITY INVOKER', p.oid::regprocedure)
	FROM members JOIN pg_proc p ON classid = 'pg_proc'::regclass AND p.oid = objid WHERE prosecdef`

// withholdQuery writes the statements that take PostGIS's FlatGeobuf readers from everyone. They trust their input, and
// can be made to read the server's memory (CVE-2026-73515). A version's number does not tell whether it has the patch.
const withholdQuery = members + `
	SELECT format('REVOKE ALL ON ROUTINE %s FROM PUBLIC', p.oid::regprocedure)
	FROM members JOIN pg_proc p ON classid = 'pg_proc'::regclass AND p.oid = objid WHERE proname ^@ 'st_fromflatgeobuf'`

// disarmExtension judges a new extension by what it has made, whatever its name. It leaves it no function that
// runs as the superuser, such as PostGIS's ST_EstimatedExtent, which is pointed at a table of the tenant's.
func disarmExtension(ctx context.Context, admin *pgx.Conn, name string) error {
	var reachesOut bool
	if err := admin.QueryRow(ctx, reachesOutQuery, name).Scan(&reachesOut); err != nil {
		return err
	}
	if reachesOut {
		return forbiddenExtension(name)
	}
	for _, query := range []string{invokersQuery, withholdQuery} {
		statements, err := queryColumn[string](ctx, admin, query, name)
		if err != nil {
			return err
		}
		if err := execAll(ctx, admin, statements...); err != nil {
			return err
		}
	}
	return nil
}

// shareTablesQuery writes the statements that let tenant $2 keep rows in those tables of extension $1 that a dump
// holds, and its grantees read them. It withholds TRIGGER, and also REFERENCES: a foreign key is checked as the
// table's owner, who is the superuser, and that would run the tenant's casts.
const shareTablesQuery = `
	SELECT format('GRANT %s ON %2$s TO %3$I; GRANT SELECT ON %2$s TO PUBLIC',
	              CASE relkind WHEN 'S' THEN 'USAGE, UPDATE' ELSE 'INSERT, UPDATE, DELETE' END, c.oid::regclass, $2::text)
	FROM pg_extension JOIN pg_class c ON c.oid = ANY (extconfig) WHERE extname = $1::text`

func shareExtensionTables(ctx context.Context, admin *pgx.Conn, name, tenant string) error {
	statements, err := queryColumn[string](ctx, admin, shareTablesQuery, name, tenant)
	if err != nil {
		return err
	}
	return execAll(ctx, admin, statements...)
}
