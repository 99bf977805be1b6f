package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/engine"
)

const defaultSchema = "public"

// largeObjects stands among the tables, or their space could not be seen or freed.
var largeObjects = engine.Table{Schema: "pg_catalog", Name: "pg_largeobject"}

func isLargeObjects(t engine.Table) bool { return qualified(t) == qualified(largeObjects) }

// Tables implements engine.Contents. Measuring waits for a lock, so a locked table gets its last estimate.
func (e *Engine) Tables(ctx context.Context, database string) (tables []engine.Table, err error) {
	err = e.inDatabase(ctx, database, func(conn *pgx.Conn) error {
		rows, _ := conn.Query(ctx, `
			SELECT CASE nspname WHEN $1 THEN '' ELSE nspname END, relname, CASE
				WHEN c.oid IN (SELECT relation FROM pg_locks WHERE mode = 'AccessExclusiveLock') THEN relpages * current_setting('block_size')::bigint
				ELSE coalesce(pg_total_relation_size(c.oid), 0) END, nspname = 'pg_catalog'
			FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
			WHERE relkind IN ('r', 'p', 'm') AND nspname <> 'information_schema' AND NOT nspname ^@ 'pg_'
				OR c.oid = 'pg_largeobject'::regclass AND pg_relation_size('pg_largeobject') > 0`, defaultSchema)
		tables, err = pgx.CollectRows(rows, pgx.RowToStructByPos[engine.Table])
		return err
	})
	return tables, e.failure("list the tables of "+database, err)
}

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, as engine.Access) (engine.Session, error) {
	conn, err := e.logIn(ctx, as)
	return session{conn, e}, err
}

func (e *Engine) logIn(ctx context.Context, as engine.Access) (*pgx.Conn, error) {
	config := e.pool.Config().ConnConfig
	config.Database, config.User, config.Password = as.Database, as.User, as.Password
	config.RuntimeParams = map[string]string{"application_name": "cubby", "client_encoding": "UTF8", "standard_conforming_strings": "on", "lock_timeout": "10s"}
	conn, err := pgx.ConnectConfig(ctx, config)
	return conn, e.failure("connect to "+as.Database, err, as.Password)
}

type session struct {
	conn   *pgx.Conn
	server *Engine
}

func qualified(table engine.Table) string {
	return pgx.Identifier{cmp.Or(table.Schema, defaultSchema), table.Name}.Sanitize()
}

var cascade = map[bool]string{true: " CASCADE"}

func (s session) Empty(ctx context.Context, table engine.Table, force bool) error {
	if isLargeObjects(table) {
		return cmp.Or(refusal(execAll(ctx, s.conn, "SELECT count(pg_catalog.lo_unlink(oid)) FROM pg_catalog.pg_largeobject_metadata")), s.Reclaim(ctx, table))
	}
	return refusal(s.onEitherKind(ctx, "TRUNCATE %s"+cascade[force], "REFRESH MATERIALIZED VIEW %s WITH NO DATA", table))
}

func (s session) Drop(ctx context.Context, table engine.Table, force bool) error {
	if isLargeObjects(table) {
		return s.Empty(ctx, table, force)
	}
	return refusal(s.onEitherKind(ctx, "DROP TABLE %s"+cascade[force], "DROP MATERIALIZED VIEW %s"+cascade[force], table))
}

func (s session) onEitherKind(ctx context.Context, onTable, onView string, table engine.Table) error {
	err := execAll(ctx, s.conn, fmt.Sprintf(onTable, qualified(table)))
	if hasCode(err, wrongObjectType) {
		return execAll(ctx, s.conn, fmt.Sprintf(onView, qualified(table)))
	}
	return err
}

func (s session) Reclaim(ctx context.Context, table engine.Table) error {
	// Only the database's owner may vacuum a catalog, and a catalog has no triggers.
	if isLargeObjects(table) {
		return s.server.inDatabase(ctx, s.conn.Config().Database, func(admin *pgx.Conn) error { return execAll(ctx, admin, "VACUUM FULL pg_largeobject") })
	}
	return refusal(execAll(ctx, s.conn, "VACUUM FULL "+qualified(table)))
}

func (s session) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
	defer cancel()
	_ = s.conn.Close(ctx)
}

func refusal(err error) error {
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok {
		return &engine.Refusal{Message: strings.TrimSpace(refused.Message + ". " + refused.Detail)}
	}
	return err
}
