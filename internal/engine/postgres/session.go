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

// Tables implements engine.Contents.
func (e *Engine) Tables(ctx context.Context, database string) (tables []engine.Table, err error) {
	err = e.inDatabase(ctx, database, func(conn *pgx.Conn) error {
		rows, _ := conn.Query(ctx, `
			SELECT CASE nspname WHEN $1 THEN '' ELSE nspname END, relname, coalesce(pg_total_relation_size(c.oid), 0)
			FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
			WHERE relkind IN ('r', 'p', 'm') AND nspname <> 'information_schema' AND NOT nspname ^@ 'pg_'`, defaultSchema)
		tables, err = pgx.CollectRows(rows, pgx.RowToStructByPos[engine.Table])
		return err
	})
	return tables, e.failure("list the tables of "+database, err)
}

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, database, user, password string) (engine.Session, error) {
	config := e.pool.Config().ConnConfig
	config.Database, config.User, config.Password = database, user, password
	config.RuntimeParams = map[string]string{"application_name": "cubby", "client_encoding": "UTF8", "lock_timeout": "10s"}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, e.failure("connect to "+database, err, password)
	}
	return session{conn}, nil
}

type session struct{ conn *pgx.Conn }

func qualified(table engine.Table) string {
	return pgx.Identifier{cmp.Or(table.Schema, defaultSchema), table.Name}.Sanitize()
}

func (s session) Empty(ctx context.Context, table engine.Table) error {
	return refusal(s.onEitherKind(ctx, "TRUNCATE %s", "REFRESH MATERIALIZED VIEW %s WITH NO DATA", table))
}

func (s session) Drop(ctx context.Context, table engine.Table) error {
	return refusal(s.onEitherKind(ctx, "DROP TABLE %s", "DROP MATERIALIZED VIEW %s", table))
}

func (s session) onEitherKind(ctx context.Context, onTable, onView string, table engine.Table) error {
	err := execAll(ctx, s.conn, fmt.Sprintf(onTable, qualified(table)))
	if hasCode(err, wrongObjectType) {
		return execAll(ctx, s.conn, fmt.Sprintf(onView, qualified(table)))
	}
	return err
}

func (s session) Reclaim(ctx context.Context, table engine.Table) error {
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
