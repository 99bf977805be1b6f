package postgres

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
)

// beginReadCommitted starts a transaction in which each statement sees the catalog as it is then.
const beginReadCommitted = "BEGIN ISOLATION LEVEL READ COMMITTED"

// A workshop installs extensions where nothing of the tenant's can reach them.
//
// An extension's script runs as the superuser, with its schema on the search path. In a schema of the tenant's it
// would call the functions, operators and types that the tenant has put there, or puts there meanwhile. But it must
// run in a schema of that name, since it writes the name into its functions. So, in one transaction:
//
//  1. The tenant's schema gets another name, and a new, empty schema takes its own. No other session can see that one.
//  2. The script runs there.
//  3. The finished objects move into the tenant's schema, which gets its name back. Moving runs no code, and fails
//     where a name is taken.
//
// Other sessions see only the result, and a failure or a crash leaves nothing.
type workshop struct {
	admin  *pgx.Conn
	tenant string
	// schema is the name that the extension is to have, and aside the one that the tenant's schema has meanwhile.
	schema, aside string
}

func newWorkshop(admin *pgx.Conn, tenant, schema string) workshop {
	return workshop{admin: admin, tenant: tenant, schema: schema, aside: "cubby_" + strings.ToLower(secret.Token())}
}

// build is given an extension after all that it needs, and those of them that are missing.
func (w workshop) build(ctx context.Context, extensions, missing []string) error {
	err := w.buildAndCommit(ctx, extensions, missing)
	if err != nil && execAll(ctx, w.admin, "ROLLBACK") == nil {
		vacuumCatalog(ctx, w.admin)
	}
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok {
		refused.Message = strings.ReplaceAll(refused.Message, w.aside, w.schema)
		refused.Detail = strings.ReplaceAll(refused.Detail, w.aside, w.schema)
	}
	return err
}

func (w workshop) buildAndCommit(ctx context.Context, extensions, missing []string) error {
	if err := w.open(ctx); err != nil {
		return err
	}
	for _, name := range extensions {
		bringIn := w.borrow
		if slices.Contains(missing, name) {
			bringIn = w.create
		}
		if err := bringIn(ctx, name); err != nil {
			return err
		}
	}
	for _, name := range extensions {
		if err := w.move(ctx, name, w.aside); err != nil {
			return err
		}
	}
	return w.close(ctx)
}

func (w workshop) open(ctx context.Context) error {
	var exists bool
	err := w.admin.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)`, w.schema).Scan(&exists)
	if err != nil {
		return err
	}
	setAside := "CREATE SCHEMA " + identifier(w.aside) + " AUTHORIZATION " + identifier(w.tenant)
	if exists {
		setAside = "ALTER SCHEMA " + identifier(w.schema) + " RENAME TO " + identifier(w.aside)
	}
	return execAll(ctx, w.admin, beginReadCommitted, setAside, "CREATE SCHEMA "+identifier(w.schema))
}

func (w workshop) close(ctx context.Context) error {
	err := execAll(ctx, w.admin,
		"DROP SCHEMA "+identifier(w.schema),
		"ALTER SCHEMA "+identifier(w.aside)+" RENAME TO "+identifier(w.schema),
		"SET LOCAL synchronous_commit = on")
	if err != nil {
		return err
	}
	// Sent on its own, this is never reached if Cubby has died meanwhile.
	return execAll(ctx, w.admin, "COMMIT")
}

// create runs an extension's script.
func (w workshop) create(ctx context.Context, name string) error {
	if err := execAll(ctx, w.admin, "CREATE EXTENSION "+identifier(name)+" SCHEMA "+identifier(w.schema)); err != nil {
		return err
	}
	if err := disarmExtension(ctx, w.admin, name); err != nil {
		return err
	}
	return shareExtensionTables(ctx, w.admin, name, w.tenant)
}

// holdsOthersObjectsQuery tells whether schema $1 holds anything that is not a superuser's.
const holdsOthersObjectsQuery = `
	SELECT EXISTS (
		SELECT FROM pg_depend d JOIN pg_shdepend s USING (classid, objid) JOIN pg_roles r ON r.oid = s.refobjid
		WHERE d.refclassid = 'pg_namespace'::regclass AND d.refobjid = (SELECT oid FROM pg_namespace WHERE nspname = $1)
		  AND s.dbid = (SELECT oid FROM pg_database WHERE datname = current_database()) AND s.deptype = 'o' AND NOT rolsuper)`

// borrow brings in an installed extension that a script needs, since that one's schema goes on the search path too.
// It refuses one that the tenant created, to which the tenant could have added anything.
func (w workshop) borrow(ctx context.Context, name string) error {
	if err := w.move(ctx, name, w.schema); err != nil {
		return err
	}
	var tainted bool
	if err := w.admin.QueryRow(ctx, holdsOthersObjectsQuery, w.schema).Scan(&tainted); err != nil {
		return err
	}
	if tainted {
		return fault.New(fault.Conflict, "This extension needs %s, which you created yourself. Drop that, and Cubby adds both.", name)
	}
	return nil
}

// move also moves an extension that says that it cannot be moved. Its schema ends up with the name that it was built for.
func (w workshop) move(ctx context.Context, name, schema string) error {
	const unpin = `UPDATE pg_extension SET extrelocatable = true WHERE extname = $1 AND NOT extrelocatable`
	unpinned, err := w.admin.Exec(ctx, unpin, name)
	if err != nil {
		return err
	}
	if err := execAll(ctx, w.admin, "ALTER EXTENSION "+identifier(name)+" SET SCHEMA "+identifier(schema)); err != nil {
		return err
	}
	if unpinned.RowsAffected() == 0 {
		return nil
	}
	_, err = w.admin.Exec(ctx, `UPDATE pg_extension SET extrelocatable = false WHERE extname = $1`, name)
	return err
}
