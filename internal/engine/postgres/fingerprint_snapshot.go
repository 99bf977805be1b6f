package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// errOvertaken means that the tenant changed the schema just as a snapshot was taken. Another try may succeed.
var errOvertaken = errors.New("the schema changed under a snapshot")

// tenantRelations selects the relations that are neither the server's nor temporary, as c, with their schemas as n.
const tenantRelations = `
	pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname <> 'information_schema' AND NOT n.nspname ^@ 'pg_'`

// tableLocksQuery gives the tenant's role, and the tables to lock.
const tableLocksQuery = `
	SELECT current_user::text, coalesce(string_agg(format('ONLY %I.%I', nspname, relname), ', ' ORDER BY c.oid), '')
	FROM ` + tenantRelations + ` WHERE relkind IN ('r', 'p') AND has_table_privilege(c.oid, 'SELECT')`

// lockTheRest locks what LOCK TABLE cannot, and any table that is newer than the list. Preparing a query takes
// its locks and runs nothing. That fails for a view that cannot be read, whose definition a dump can still have.
const lockTheRest = `
	DO $$
	DECLARE
		relation text;
	BEGIN
		FOR relation IN SELECT format('%I.%I', nspname, relname) FROM ` + tenantRelations + `
			WHERE relkind IN ('r', 'p', 'm', 'v', 'S') ORDER BY c.oid
		LOOP
			BEGIN
				EXECUTE 'PREPARE locking AS SELECT FROM ONLY ' || relation;
				DEALLOCATE locking;
			EXCEPTION WHEN insufficient_privilege OR invalid_object_definition THEN
				NULL;
			END;
		END LOOP;
	END $$`

// instantQuery holds the snapshot's catalog against the functions that see the latest one.
const instantQuery = `
	SELECT pg_export_snapshot(),
	       EXISTS (SELECT FROM ` + tenantRelations + `
	               WHERE relkind IN ('r', 'm') AND relfilenode IS DISTINCT FROM pg_relation_filenode(c.oid)),
	       EXISTS (SELECT FROM pg_namespace WHERE nspname = $1),
	       (SELECT coalesce(min(c.oid::regclass::text), '') FROM ` + tenantRelations + `
	        WHERE relkind = 'r' AND row_security_active(c.oid))`

// takeSnapshot locks the tables before it fixes the instant: a table that is truncated or rewritten
// after that instant would look empty.
func takeSnapshot(ctx context.Context, conn *pgx.Conn) (*snapshot, error) {
	s := &snapshot{conn: conn}
	err := s.lock(ctx)
	if hasCode(err, undefinedTable, undefinedSchema, wrongObjectType, deadlock) {
		return nil, errOvertaken
	}
	if err != nil {
		return nil, err
	}

	var rewritten, hasOwnSchema bool
	var hidden string
	if err := conn.QueryRow(ctx, instantQuery, s.tenant).Scan(&s.id, &rewritten, &hasOwnSchema, &hidden); err != nil {
		return nil, err
	}
	if rewritten {
		return nil, errOvertaken
	}
	if hidden != "" {
		return nil, fault.New(fault.Invalid, "The table %s has forced row-level security, which hides rows from a backup "+
			"unless the server's admin is a superuser.", hidden)
	}

	s.settings, err = tenantSettings(ctx, conn, s.tenant, conn.Config().Database)
	if err != nil {
		return nil, err
	}
	if hasOwnSchema {
		s.settings = namingOwnSchema(s.settings, s.tenant)
	}
	s.counters, err = s.readSequences(ctx)
	return s, err
}

func (s *snapshot) lock(ctx context.Context) error {
	var tables string
	if err := s.conn.QueryRow(ctx, tableLocksQuery).Scan(&s.tenant, &tables); err != nil {
		return err
	}
	// A guest reads as itself, and not as the tenant, since it may be exempt from forced row-level security.
	statements := []string{"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", "SET LOCAL ROLE NONE"}
	if tables != "" {
		statements = append(statements, "LOCK TABLE "+tables+" IN ACCESS SHARE MODE")
	}
	return execAll(ctx, s.conn, append(statements, lockTheRest, "SET LOCAL row_security = off")...)
}
