package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/reserve"
)

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, as engine.Access) (engine.Session, error) {
	return reserve.Enter(ctx, e.reserve, func() (engine.Session, error) { return e.TryConnect(ctx, as) })
}

// TryConnect implements engine.Connections.
func (e *Engine) TryConnect(ctx context.Context, as engine.Access) (engine.Session, error) {
	conn, err := e.logIn(ctx, as)
	if err != nil {
		return nil, err
	}
	return session{conn: conn, server: e}, nil
}

func (e *Engine) logIn(ctx context.Context, as engine.Access) (*pgx.Conn, error) {
	conn, err := pgx.ConnectConfig(ctx, e.sessionConfig(as))
	return conn, e.failure("connect to "+as.Database, markFull(err), as.Password)
}

// sessionConfig is for a login at the admin's address.
func (e *Engine) sessionConfig(as engine.Access) *pgx.ConnConfig {
	config := e.pool.Config().ConnConfig
	config.Database, config.User, config.Password = as.Database, as.User, as.Password
	config.RuntimeParams = map[string]string{
		"application_name":            "cubby",
		"client_encoding":             "UTF8",
		"standard_conforming_strings": "on",
		"lock_timeout":                "10s",
	}
	return config
}

// session implements engine.Session.
type session struct {
	conn   *pgx.Conn
	server *Engine
}

func cascade(force bool) string {
	if force {
		return " CASCADE"
	}
	return ""
}

func (s session) Empty(ctx context.Context, table engine.Table, force bool) error {
	if isLargeObjects(table) {
		return s.removeLargeObjects(ctx)
	}
	if table.Extension != "" {
		return s.emptyExtensionTable(ctx, table)
	}
	name := qualified(table)
	err := s.onTableOrView(ctx, "TRUNCATE "+name+cascade(force), "REFRESH MATERIALIZED VIEW "+name+" WITH NO DATA")
	if hasCode(err, outOfLocks) {
		return s.onEachPartition(ctx, table, force, emptyObstacleQuery, emptyEachQuery)
	}
	return refusal(err)
}

func (s session) Drop(ctx context.Context, table engine.Table, force bool) error {
	if isLargeObjects(table) {
		return s.removeLargeObjects(ctx)
	}
	if table.Extension != "" {
		return fault.New(fault.Invalid, "The table %s is a part of the extension %s, and cannot be dropped. "+
			"Emptying it removes the rows that you have added.", table.Label(), table.Extension)
	}
	target := qualified(table) + cascade(force)
	err := s.onTableOrView(ctx, "DROP TABLE "+target, "DROP MATERIALIZED VIEW "+target)
	if hasCode(err, outOfLocks) {
		return s.onEachPartition(ctx, table, force, dropObstacleQuery, dropEachQuery)
	}
	return refusal(err)
}

// onTableOrView runs onTable, or onView if the table turns out to be a materialized view.
func (s session) onTableOrView(ctx context.Context, onTable, onView string) error {
	err := execAll(ctx, s.conn, onTable)
	if hasCode(err, wrongObjectType) {
		return execAll(ctx, s.conn, onView)
	}
	return err
}

func (s session) Reclaim(ctx context.Context, table engine.Table) error {
	if isLargeObjects(table) {
		return s.reclaimLargeObjects(ctx)
	}
	if table.Extension != "" {
		return s.reclaimExtensionTable(ctx, table)
	}
	return refusal(execAll(ctx, s.conn, "VACUUM FULL "+qualified(table)))
}

func (s session) Close() { hangUp(s.conn) }

func hangUp(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
	defer cancel()
	_ = conn.Close(ctx)
}

// refusal turns the server's own errors into ones that the tenant may read.
func refusal(err error) error {
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok {
		return &engine.Refusal{Message: explanation(refused), Code: refused.Code, Locked: refused.Code == lockNotAvailable}
	}
	return err
}
