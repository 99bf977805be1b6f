package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// RemoveExtension implements engine.Extender. Nothing cascades, so nothing of the tenant's goes with it.
func (e *Engine) RemoveExtension(ctx context.Context, t engine.Tenant, request engine.ExtensionRequest) error {
	// Closing the connection rolls back whatever has not been committed.
	err := e.inDatabase(ctx, t.Database, func(admin *pgx.Conn) error {
		if err := removeExtension(ctx, admin, request); err != nil {
			return explainRemoving(err)
		}
		vacuumCatalog(ctx, admin)
		return nil
	})
	return e.failure("remove an extension from "+t.Database, err)
}

func removeExtension(ctx context.Context, admin *pgx.Conn, request engine.ExtensionRequest) error {
	if err := execAll(ctx, admin, beginReadCommitted); err != nil {
		return err
	}
	for _, name := range slices.Backward(request.Brings) {
		if err := dropExtension(ctx, admin, name); err != nil {
			return err
		}
	}
	if request.NewSchema {
		err := execAll(ctx, admin, "SAVEPOINT dropped", "DROP SCHEMA IF EXISTS "+identifier(request.Schema))
		if hasCode(err, dependentObjects) {
			err = execAll(ctx, admin, "ROLLBACK TO dropped")
		}
		if err != nil {
			return err
		}
	}
	return execAll(ctx, admin, "COMMIT")
}

// dropExtension leaves one that the tenant has created under the same name.
func dropExtension(ctx context.Context, admin *pgx.Conn, name string) error {
	const query = `SELECT EXISTS (SELECT FROM pg_extension JOIN pg_roles r ON r.oid = extowner WHERE extname = $1 AND rolsuper)`
	var isAdmins bool
	if err := admin.QueryRow(ctx, query, name).Scan(&isAdmins); err != nil || !isAdmins {
		return err
	}
	tables, err := queryRows[extensionTable](ctx, admin, extensionTablesQuery+` AND extname = $1`, name)
	if err != nil {
		return err
	}
	for _, table := range tables {
		if err := refuseIfAddedTo(ctx, admin, engine.Table{Schema: table.Schema, Name: table.Name}); err != nil {
			return err
		}
	}
	return execAll(ctx, admin, "DROP EXTENSION "+identifier(name))
}

// refuseIfAddedTo protects the tenant's rows in an extension's table, which DROP EXTENSION would take along.
func refuseIfAddedTo(ctx context.Context, admin *pgx.Conn, table engine.Table) error {
	held, err := holdExtensionTable(ctx, admin, table)
	if err != nil {
		return err
	}
	var hasRows bool
	err = admin.QueryRow(ctx, "SELECT EXISTS (SELECT FROM ONLY "+qualified(table)+" "+held.Filter+")").Scan(&hasRows)
	if err != nil || !hasRows {
		return err
	}
	return fault.New(fault.Invalid, "You have added rows to its table %s.", table.Name).LoggedAs("an extension's table has rows")
}

func explainRemoving(err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok:
		return err
	case hasCode(err, lockNotAvailable, deadlock):
		return fault.New(fault.Conflict, "Another session holds a lock that keeps the extension from being removed.")
	case isOutage(refused) || !isObjectsTrouble(refused):
		return outage(refused)
	}
	return refusal(err)
}

// vacuumCatalog frees the dead rows that an extension leaves, which would count against the quota.
// If that fails, autovacuum does it later.
func vacuumCatalog(ctx context.Context, admin *pgx.Conn) {
	_ = execAll(ctx, admin, `
		VACUUM (SKIP_LOCKED) pg_proc, pg_depend, pg_description, pg_type, pg_class, pg_attribute, pg_rewrite,
		                     pg_operator, pg_amop, pg_amproc, pg_aggregate, pg_statistic`)
}
