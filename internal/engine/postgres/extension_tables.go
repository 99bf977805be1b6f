package postgres

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// An extension's table, such as spatial_ref_sys, is the superuser's. It holds the extension's own rows, and
// those that the tenant has added, which the extension tells apart by a condition.

// deleteAddedRows starts a query that writes the statements that delete the tenant's rows from extensions' tables.
const deleteAddedRows = `
	SELECT pg_catalog.format('DELETE FROM %I.%I %s', nspname, relname, filter)
	FROM pg_catalog.pg_extension, unnest(extconfig, extcondition) AS u (relation, filter)
	     JOIN pg_catalog.pg_class c ON c.oid = relation JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
	WHERE relkind = 'r'`

// emptyExtensionTable leaves the extension's own rows, without which it would not work.
func (s session) emptyExtensionTable(ctx context.Context, table engine.Table) error {
	deletes, err := queryColumn[string](ctx, s.conn, deleteAddedRows+` AND c.oid = pg_catalog.to_regclass($1)`, qualified(table))
	if err != nil {
		return refusal(err)
	}
	if err := execAll(ctx, s.conn, deletes...); err != nil {
		return refusal(err)
	}
	return s.reclaimExtensionTable(ctx, table)
}

// reclaimExtensionTable acts as the admin. The tenant can put no index or trigger on such a table. It uses CLUSTER,
// since VACUUM FULL cannot run in the transaction that holds the table. One with no primary key is left to autovacuum.
func (s session) reclaimExtensionTable(ctx context.Context, table engine.Table) error {
	return s.asAdmin(ctx, func(admin *pgx.Conn) error {
		if err := execAll(ctx, admin, beginReadCommitted); err != nil {
			return err
		}
		held, err := holdExtensionTable(ctx, admin, table)
		if err != nil || held.Key == "" {
			return err
		}
		return execAll(ctx, admin, "CLUSTER "+qualified(table)+" USING "+identifier(held.Key), "COMMIT")
	})
}

type extensionTable struct {
	Schema, Name string
	// Filter is the WHERE clause that picks the tenant's rows. Key is the primary key's index, or empty.
	Filter, Key string
}

// extensionTablesQuery starts a query that gives the fields of extensionTable.
const extensionTablesQuery = `
	SELECT nspname, relname, filter,
	       coalesce((SELECT x.relname FROM pg_index JOIN pg_class x ON x.oid = indexrelid
	                 WHERE indrelid = c.oid AND indisprimary), '')
	FROM pg_extension, unnest(extconfig, extcondition) AS u (relation, filter) JOIN pg_class c ON c.oid = relation
	     JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_roles r ON r.oid = relowner
	WHERE relkind = 'r' AND rolsuper`

// holdExtensionTable makes sure that a name means an extension's table until the admin's transaction ends. The tenant
// owns the schema, and by renaming that could put a table or a view of its own, with its functions, under the name.
func holdExtensionTable(ctx context.Context, admin *pgx.Conn, table engine.Table) (extensionTable, error) {
	swapped := fault.New(fault.Conflict, "The schema of an extension's table has just been changed. Try again.")
	schema := cmp.Or(table.Schema, defaultSchema)
	// A lock on the table does not keep its schema from being renamed. This one does.
	pinned, err := admin.Exec(ctx, `SELECT FROM pg_namespace WHERE nspname = $1 FOR SHARE`, schema)
	if err != nil {
		return extensionTable{}, err
	}
	if pinned.RowsAffected() == 0 {
		return extensionTable{}, swapped
	}
	if err := execAll(ctx, admin, "LOCK TABLE ONLY "+qualified(table)); err != nil {
		return extensionTable{}, err
	}
	// The catalog must agree with the session's cache of names, which can be a moment behind.
	const named = extensionTablesQuery + ` AND nspname = $1 AND relname = $2 AND c.oid = to_regclass($3)`
	found, err := queryRows[extensionTable](ctx, admin, named, schema, table.Name, qualified(table))
	if err != nil {
		return extensionTable{}, err
	}
	if len(found) == 0 {
		return extensionTable{}, swapped
	}
	return found[0], nil
}
