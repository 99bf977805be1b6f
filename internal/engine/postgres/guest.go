package postgres

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// guestRights are in alphabetical order, in which grantsQuery compares them.
var guestRights = map[engine.Level]struct{ tables, sequences string }{
	engine.Read:  {tables: "SELECT", sequences: "SELECT"},
	engine.Write: {tables: "DELETE, INSERT, SELECT, TRUNCATE, UPDATE", sequences: "SELECT, UPDATE, USAGE"},
}

// Admit implements engine.Host.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	action := "add a login to " + t.Database
	if err := t.ValidateGuest(g); err != nil {
		return e.failure(action, err, g.Password)
	}
	err := e.change(ctx, g.User, func(conn *pgx.Conn) error { return e.admit(ctx, conn, t, g) })
	return e.failure(action, err, g.Password)
}

func (e *Engine) admit(ctx context.Context, conn *pgx.Conn, t engine.Tenant, g engine.Guest) error {
	verifier, err := scramVerifier(g.Password)
	if err != nil {
		return err
	}
	now, err := readState(ctx, conn, t.Database, g.User)
	if err != nil {
		return err
	}
	statements := roleStatements(engine.Tenant{Database: t.Database, User: g.User}, verifier, now)
	if g.Level == engine.Full {
		statements = append(statements, fullAccessStatements(conn, t, g)...)
		if err := execAll(ctx, conn, statements...); err != nil {
			return err
		}
		return e.shareGuestsLargeObjects(ctx, conn, t)
	}
	statements = append(statements, "GRANT CONNECT ON DATABASE "+identifier(t.Database)+" TO "+identifier(g.User))
	if err := execAll(ctx, conn, statements...); err != nil {
		return err
	}
	return e.inDatabase(ctx, t.Database, func(inside *pgx.Conn) error { return shareObjects(ctx, inside, t, g) })
}

// fullAccessStatements let a guest act as the tenant.
func fullAccessStatements(conn *pgx.Conn, t engine.Tenant, g engine.Guest) []string {
	guest, owner := identifier(g.User), identifier(t.User)
	var statements []string
	// Forced row-level security would break a dump. Only a superuser can exempt a login from it.
	if conn.PgConn().ParameterStatus("is_superuser") == "on" {
		statements = append(statements, "ALTER ROLE "+guest+" BYPASSRLS")
	}
	// A guest that takes on the tenant's role as it logs in creates objects that the tenant owns.
	return append(statements, "GRANT "+owner+" TO "+guest, "ALTER ROLE "+guest+" SET role = "+owner)
}

// grantsQuery writes the statements that give guest $2 the schemas, tables and sequences of tenant $1.
// $3 is the rights on a table, and $4 those on a sequence. It passes over a table that is as it should be.
const grantsQuery = `
	WITH owner AS (SELECT oid FROM pg_roles WHERE rolname = $1), guest AS (SELECT oid FROM pg_roles WHERE rolname = $2::text)
	SELECT format('GRANT USAGE ON SCHEMA %I TO %I', nspname, $2::text) FROM pg_namespace WHERE nspowner = (TABLE owner)
	UNION ALL
	SELECT format('REVOKE ALL ON %1$s FROM %2$I CASCADE; GRANT %3$s ON %1$s TO %2$I', c.oid::regclass, $2::text, wanted)
	FROM pg_class c, LATERAL (SELECT CASE relkind WHEN 'S' THEN $4::text ELSE $3::text END) AS rights (wanted)
	WHERE relowner = (TABLE owner) AND relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND relpersistence <> 't'
	  AND (EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attacl IS NOT NULL) OR wanted IS DISTINCT FROM (
	      SELECT string_agg(privilege_type || CASE WHEN is_grantable THEN '*' ELSE '' END, ', ' ORDER BY privilege_type)
	      FROM aclexplode(relacl) WHERE grantee = (TABLE guest)))`

// shareObjects gives a guest its level on what the tenant makes later, and on what it owns. It
// never uses pg_read_all_data, which would show every role's password verifier.
func shareObjects(ctx context.Context, conn *pgx.Conn, t engine.Tenant, g engine.Guest) error {
	guest := identifier(g.User)
	rights := guestRights[g.Level]
	byDefault := func(objects, allowed string) []string {
		alter := "ALTER DEFAULT PRIVILEGES FOR ROLE " + identifier(t.User)
		return []string{
			alter + " REVOKE ALL ON " + objects + " FROM " + guest,
			alter + " GRANT " + allowed + " ON " + objects + " TO " + guest,
		}
	}
	defaults := slices.Concat(
		byDefault("SCHEMAS", "USAGE"),
		byDefault("TABLES", rights.tables),
		byDefault("SEQUENCES", rights.sequences))
	if err := execAll(ctx, conn, defaults...); err != nil {
		return err
	}
	return execInBatches(ctx, conn, tablesPerBatch, grantsQuery, t.User, g.User, rights.tables, rights.sequences)
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, t engine.Tenant, user string) error {
	action := "remove " + user
	login := engine.Tenant{Database: t.Database, User: user}
	if err := login.ValidateNames(); err != nil {
		return e.failure(action, err)
	}
	err := e.change(ctx, user, func(conn *pgx.Conn) error {
		if err := shutOut(ctx, conn, t.Database, user); err != nil {
			return err
		}
		return e.dropRole(ctx, conn, user)
	})
	return e.failure(action, err)
}

// Guests implements engine.Host.
func (e *Engine) Guests(ctx context.Context, t engine.Tenant) ([]string, error) {
	var guests []string
	err := e.asAdmin(ctx, func(conn *pgx.Conn) (err error) {
		guests, err = guestsOf(ctx, conn, t)
		return err
	})
	return guests, e.failure("list the logins of "+t.Database, err)
}

func guestsOf(ctx context.Context, conn *pgx.Conn, t engine.Tenant) ([]string, error) {
	users, err := queryColumn[string](ctx, conn, `SELECT rolname FROM pg_roles WHERE rolname ^@ $1`, t.User)
	if err != nil {
		return nil, err
	}
	return t.Guests(users), nil
}
