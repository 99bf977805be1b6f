package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

const (
	// ownedSchemaVersion is the first in which the public schema belongs to the database's owner.
	ownedSchemaVersion = 15
	// grantOptionsVersion is the first in which membership of a role has separate INHERIT and SET options.
	grantOptionsVersion = 16
)

// state is what the server holds for a database and a role.
type state struct {
	version int

	roleExists bool
	// adminActsForRole is what lets the admin end the role's sessions and hand it a schema.
	adminActsForRole bool
	// Only a superuser may name these attributes in ALTER ROLE, even to take them away.
	superuser, replication, bypassRLS bool

	databaseExists bool
	adminOwns      bool
	template       bool
	// databaseReady means open to the tenant, and closed to PUBLIC.
	databaseReady bool
}

const stateQuery = `
	SELECT r.oid IS NOT NULL,
	       coalesce(pg_has_role(r.oid, 'USAGE') AND pg_has_role(r.oid, $3::text), false),
	       r.rolsuper IS TRUE, r.rolreplication IS TRUE, r.rolbypassrls IS TRUE,
	       d.oid IS NOT NULL,
	       coalesce(pg_get_userbyid(d.datdba) = current_user, false),
	       d.datistemplate IS TRUE,
	       coalesce(d.datallowconn AND d.datconnlimit = -1 AND NOT d.datistemplate
	           AND NOT has_database_privilege('public', d.oid, 'CONNECT, CREATE, TEMPORARY')
	           AND has_database_privilege(r.oid, d.oid, 'CONNECT')
	           AND has_database_privilege(r.oid, d.oid, 'CREATE')
	           AND has_database_privilege(r.oid, d.oid, 'TEMPORARY'), false)
	FROM (SELECT) AS one_row
	LEFT JOIN pg_roles r ON r.rolname = $2
	LEFT JOIN pg_database d ON d.datname = $1 AND ` + notHalfDropped

func readState(ctx context.Context, conn *pgx.Conn, database, role string) (state, error) {
	s := state{version: majorVersion(conn)}
	maySetRole := "MEMBER"
	if s.version >= grantOptionsVersion {
		maySetRole = "SET"
	}
	err := conn.QueryRow(ctx, stateQuery, database, role, maySetRole).Scan(
		&s.roleExists, &s.adminActsForRole, &s.superuser, &s.replication, &s.bypassRLS,
		&s.databaseExists, &s.adminOwns, &s.template, &s.databaseReady)
	return s, err
}

// joinRole is the statement, if one is needed, that lets the admin act for role.
func (s state) joinRole(role string) []string {
	if s.adminActsForRole {
		return nil
	}
	grant := "GRANT " + identifier(role) + " TO CURRENT_USER"
	if s.version >= grantOptionsVersion {
		// There, making a role gives its maker the right to administer it and no more.
		grant += " WITH INHERIT TRUE, SET TRUE"
	}
	return []string{grant}
}
