package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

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

// reclaimExtensionTable acts as the admin. The tenant can put no index or trigger on such a table. And if it swaps
// one of its own in under that name, a vacuum runs that one's index functions as their table's owner.
func (s session) reclaimExtensionTable(ctx context.Context, table engine.Table) error {
	return s.asAdmin(ctx, func(admin *pgx.Conn) error { return execAll(ctx, admin, "VACUUM FULL "+qualified(table)) })
}
