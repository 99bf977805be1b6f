package postgres

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// databaseOfLogin gives the database of a role that is named as a tenant or a guest is.
func databaseOfLogin(role string) (string, bool) {
	database, _, ok := engine.ParseName(role)
	return database, ok && strings.HasPrefix(role, engine.UserOf(database))
}

// isHosted reports whether a database is a tenant's. Its name is not enough, since another Cubby may share the server.
func isHosted(ctx context.Context, conn *pgx.Conn, database string) (bool, error) {
	if _, ok := databaseOfLogin(engine.UserOf(database)); !ok {
		return false, nil
	}
	now, err := readState(ctx, conn, database, engine.UserOf(database))
	return now.adminOwns && now.roleExists, err
}

// actFor gives the admin a role's rights, which it needs to end the role's sessions and to dispose of its objects.
func actFor(ctx context.Context, conn *pgx.Conn, role string) error {
	now, err := readState(ctx, conn, "", role)
	if err != nil || !now.roleExists {
		return err
	}
	return execAll(ctx, conn, now.joinRole(role)...)
}

// membersQuery lists who has been granted role $1, and by whom. With $2, only those grants that the admin may revoke.
const membersQuery = `
	SELECT pg_get_userbyid(member), pg_get_userbyid(grantor) FROM pg_auth_members
	WHERE roleid = (SELECT oid FROM pg_roles WHERE rolname = $1) AND pg_get_userbyid(member) <> current_user
	  AND (NOT $2 OR pg_has_role(grantor, 'USAGE'))`

// evictionStatements take a tenant's role from whoever would keep a way in by it after a rotate: other tenants,
// and anyone to whom a tenant gave it, as it can before version 15. What the operator gave its own roles stays.
func evictionStatements(ctx context.Context, conn *pgx.Conn, t engine.Tenant) ([]string, error) {
	byGrantor := majorVersion(conn) >= grantOptionsVersion
	rows, err := conn.Query(ctx, membersQuery, t.User, byGrantor)
	if err != nil {
		return nil, err
	}
	var statements []string
	var member, grantor string
	_, err = pgx.ForEachRow(rows, []any{&member, &grantor}, func() error {
		_, toLogin := databaseOfLogin(member)
		_, byLogin := databaseOfLogin(grantor)
		if !byLogin && (!toLogin || t.HasGuest(member)) {
			return nil
		}
		revoke := "REVOKE " + identifier(t.User) + " FROM " + identifier(member)
		if byGrantor {
			revoke += " GRANTED BY " + identifier(grantor) + " CASCADE"
		}
		statements = append(statements, revoke)
		return nil
	})
	return statements, err
}
