package postgres

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/engine"
)

var _ engine.SettingsHost = (*Engine)(nil)

// unsharedSettings never pass from a tenant to its guests, and neither do managedSettings and those that need a superuser.
var unsharedSettings = []string{
	// These belong to one transaction, and the first keeps it read-only.
	"transaction_read_only", "transaction_isolation", "transaction_deferrable",
	// These decide how the server splits text, which the gateway must foresee.
	"standard_conforming_strings", "backslash_quote", "client_encoding",
}

// ownsSchemasQuery reports whether role $1 owns a schema in database $2, other than the public one that it came with.
const ownsSchemasQuery = `
	SELECT EXISTS (
	    SELECT FROM pg_shdepend
	    WHERE refobjid = (SELECT oid FROM pg_roles WHERE rolname = $1) AND deptype = 'o'
	      AND dbid = (SELECT oid FROM pg_database WHERE datname = $2) AND classid = 'pg_namespace'::regclass AND objid <> 2200)`

// ShareSettings implements engine.SettingsHost. It sets them on the guest's role, where they act as the
// tenant's do: a client's own outrank them, RESET returns to them, and a stale one does not stop a login.
func (e *Engine) ShareSettings(ctx context.Context, t engine.Tenant, guest string) error {
	err := e.change(ctx, guest, func(conn *pgx.Conn) error {
		wanted, err := e.settingsForGuests(ctx, conn, t)
		if err != nil {
			return err
		}
		return putGuestSettings(ctx, conn, t, guest, wanted)
	})
	return e.failure("share the settings of "+t.User, err)
}

// settingsForGuests names the tenant in place of "$user", which for a guest would be the guest.
func (e *Engine) settingsForGuests(ctx context.Context, conn *pgx.Conn, t engine.Tenant) ([]roleSetting, error) {
	settings, err := sharedSettings(ctx, conn, t.User, t.Database)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(settings, func(s roleSetting) bool { return s.Name == searchPath }) {
		return namingOwnSchema(settings, t.User), nil
	}
	// The server's own path stands, unless "$user" finds a schema for the tenant.
	hasOwn, err := e.hasOwnSchema(ctx, conn, t)
	if err != nil || !hasOwn {
		return settings, err
	}
	return namingOwnSchema(settings, t.User), nil
}

// sharedSettings gives each of a role's settings once, with the value that holds in the database. It leaves
// out a name with a dot, which is an application's own: a policy may trust one, as in app.is_admin.
func sharedSettings(ctx context.Context, conn *pgx.Conn, role, database string) ([]roleSetting, error) {
	weakerFirst, err := tenantSettings(ctx, conn, role, database)
	if err != nil {
		return nil, err
	}
	var shared []roleSetting
	for _, setting := range weakerFirst {
		if strings.Contains(setting.Name, ".") || slices.Contains(unsharedSettings, setting.Name) {
			continue
		}
		shared = slices.DeleteFunc(shared, func(weaker roleSetting) bool { return weaker.Name == setting.Name })
		shared = append(shared, roleSetting{Name: setting.Name, Value: setting.Value})
	}
	return shared, nil
}

// hasOwnSchema reports whether a schema has the tenant's name. The shared catalog spares most tenants the login that this takes.
func (e *Engine) hasOwnSchema(ctx context.Context, conn *pgx.Conn, t engine.Tenant) (bool, error) {
	var found bool
	err := conn.QueryRow(ctx, ownsSchemasQuery, t.User, t.Database).Scan(&found)
	if err != nil || !found {
		return false, err
	}
	err = e.inDatabase(ctx, t.Database, func(inside *pgx.Conn) error {
		return inside.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)`, t.User).Scan(&found)
	})
	return found, err
}

// putGuestSettings writes only what differs, which at most logins is nothing.
func putGuestSettings(ctx context.Context, conn *pgx.Conn, t engine.Tenant, guest string, wanted []roleSetting) error {
	current, err := sharedSettings(ctx, conn, guest, t.Database)
	if err != nil {
		return err
	}
	alter := "ALTER ROLE " + identifier(guest)
	var statements []string
	for _, setting := range current {
		if !slices.ContainsFunc(wanted, setting.equals) {
			statements = append(statements, alter+" RESET "+identifier(setting.Name))
		}
	}
	for _, setting := range wanted {
		if !slices.ContainsFunc(current, setting.equals) {
			statements = append(statements, alter+" SET "+setting.assignment())
		}
	}
	if len(statements) == 0 {
		return nil
	}
	now, err := readState(ctx, conn, t.Database, guest)
	if err != nil || !now.roleExists {
		return err
	}
	for _, statement := range statements {
		if err := execAll(ctx, conn, statement); err != nil && !isStaleSetting(err) {
			return err
		}
	}
	return nil
}

// isStaleSetting reports whether the server rejects a setting that it once took, such as a time zone
// whose file has gone. The tenant's own logins pass over such a one too.
func isStaleSetting(err error) bool {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return false
	}
	// These classes are for a bad value, an unknown or forbidden name, and a missing feature.
	classes := []string{"22", "42", "0A"}
	return slices.ContainsFunc(classes, func(class string) bool { return strings.HasPrefix(refused.Code, class) })
}

// equals disregards how the names in a list are quoted.
func (s roleSetting) equals(other roleSetting) bool {
	return s.Name == other.Name && slices.Equal(s.values(), other.values())
}
