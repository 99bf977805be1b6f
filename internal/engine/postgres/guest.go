package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

var guestRights = map[engine.Level]struct{ tables, sequences string }{
	engine.Read:  {"SELECT", "SELECT"},
	engine.Write: {"SELECT, INSERT, UPDATE, DELETE, TRUNCATE", "SELECT, USAGE, UPDATE"},
}

// Admit implements engine.Host.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	login := engine.Tenant{Database: t.Database, User: g.User}
	err := t.ValidateGuest(g)
	if err == nil {
		err = e.change(ctx, login, func(conn *pgx.Conn) error { return e.admit(ctx, conn, t, g) })
	}
	return e.failure("add a login to "+t.Database, err, g.Password)
}

func (e *Engine) admit(ctx context.Context, conn *pgx.Conn, t engine.Tenant, g engine.Guest) error {
	login := engine.Tenant{Database: t.Database, User: g.User}
	verifier, err := scramVerifier(g.Password)
	if err != nil {
		return err
	}
	now, err := readState(ctx, conn, login)
	if err != nil {
		return err
	}
	guest, owner, statements := identifier(g.User), identifier(t.User), roleStatements(login, verifier, now)
	if g.Level == engine.Full {
		// Forced row-level security would break a dump. Only a superuser can exempt a login from it.
		if conn.PgConn().ParameterStatus("is_superuser") == "on" {
			statements = append(statements, "ALTER ROLE "+guest+" BYPASSRLS")
		}
		// Acting as the tenant from the start makes what the guest creates the tenant's.
		return execAll(ctx, conn, append(statements, "GRANT "+owner+" TO "+guest, "ALTER ROLE "+guest+" SET role = "+owner)...)
	}
	if err := execAll(ctx, conn, append(statements, "GRANT CONNECT ON DATABASE "+identifier(t.Database)+" TO "+guest)...); err != nil {
		return err
	}
	return e.inDatabase(ctx, t.Database, func(inside *pgx.Conn) error { return shareObjects(ctx, inside, t, g) })
}

// shareObjects gives a guest its level on what the tenant owns, and on what it makes later. It
// never uses pg_read_all_data, which would show every role's password verifier.
func shareObjects(ctx context.Context, conn *pgx.Conn, t engine.Tenant, g engine.Guest) error {
	guest, rights := identifier(g.User), guestRights[g.Level]
	statements, err := queryColumn[string](ctx, conn, `
		WITH owner AS (SELECT oid FROM pg_roles WHERE rolname = $1)
		SELECT format('GRANT USAGE ON SCHEMA %I TO %s', nspname, $2::text) FROM pg_namespace WHERE nspowner = (TABLE owner)
		UNION ALL
		SELECT format('REVOKE ALL ON %1$s FROM %2$s; GRANT %3$s ON %1$s TO %2$s', oid::regclass, $2::text, CASE relkind WHEN 'S' THEN $4::text ELSE $3::text END)
		FROM pg_class WHERE relowner = (TABLE owner) AND relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND relpersistence <> 't'`,
		t.User, guest, rights.tables, rights.sequences)
	if err != nil {
		return err
	}
	byDefault := "ALTER DEFAULT PRIVILEGES FOR ROLE " + identifier(t.User)
	for objects, allowed := range map[string]string{"SCHEMAS": "USAGE", "TABLES": rights.tables, "SEQUENCES": rights.sequences} {
		statements = append(statements, byDefault+" REVOKE ALL ON "+objects+" FROM "+guest, byDefault+" GRANT "+allowed+" ON "+objects+" TO "+guest)
	}
	return execAll(ctx, conn, statements...)
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, t engine.Tenant, user string) error {
	login := engine.Tenant{Database: t.Database, User: user}
	err := login.ValidateNames()
	if err == nil {
		err = e.change(ctx, login, func(conn *pgx.Conn) error {
			if err := shutOut(ctx, conn, login); err != nil {
				return err
			}
			return e.dropRole(ctx, conn, user)
		})
	}
	return e.failure("remove "+user, err)
}

func guestsOf(ctx context.Context, conn *pgx.Conn, t engine.Tenant) ([]string, error) {
	users, err := queryColumn[string](ctx, conn, `SELECT rolname FROM pg_roles WHERE rolname ^@ $1`, t.User)
	return t.Guests(users), err
}
