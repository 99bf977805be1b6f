package postgres

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const defaultSchema = "public"

// largeObjects is listed among the tables, so that a tenant can see and free the space that they take.
var largeObjects = engine.Table{Schema: "pg_catalog", Name: "pg_largeobject"}

func isLargeObjects(table engine.Table) bool { return qualified(table) == qualified(largeObjects) }

func qualified(table engine.Table) string {
	return pgx.Identifier{cmp.Or(table.Schema, defaultSchema), table.Name}.Sanitize()
}

// tablesQuery gives the fields of engine.Table. Measuring waits for a lock, so a locked table gets its last estimate.
const tablesQuery = `
	SELECT CASE nspname WHEN $1 THEN '' ELSE nspname END,
	       relname,
	       CASE WHEN c.oid IN (SELECT relation FROM pg_locks WHERE mode = 'AccessExclusiveLock')
	            THEN relpages * current_setting('block_size')::bigint
	            WHEN nspname = 'pg_catalog' THEN pg_total_relation_size(c.oid) + pg_total_relation_size('pg_largeobject_metadata')
	            ELSE coalesce(pg_total_relation_size(c.oid), 0) END,
	       nspname = 'pg_catalog',
	       coalesce((SELECT min(extname::text) FROM pg_extension WHERE c.oid = ANY (extconfig) AND extowner = relowner), '')
	FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
	WHERE relkind IN ('r', 'p', 'm') AND nspname <> 'information_schema' AND NOT nspname ^@ 'pg_'
	   OR c.oid = 'pg_largeobject'::regclass
	      AND pg_relation_size('pg_largeobject') + pg_relation_size('pg_largeobject_metadata') > 0`

// Tables implements engine.Contents.
func (e *Engine) Tables(ctx context.Context, database string) ([]engine.Table, error) {
	var tables []engine.Table
	err := e.inDatabase(ctx, database, func(conn *pgx.Conn) error {
		rows, err := conn.Query(ctx, tablesQuery, defaultSchema)
		if err != nil {
			return err
		}
		tables, err = pgx.CollectRows(rows, pgx.RowToStructByPos[engine.Table])
		return err
	})
	return tables, e.failure("list the tables of "+database, err)
}
