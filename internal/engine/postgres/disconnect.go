package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	allSessions           = `SELECT pid FROM pg_stat_activity WHERE usename = $1`
	sessionsInTransaction = allSessions + ` AND xact_start IS NOT NULL`
)

// Disconnect implements engine.Engine.
func (e *Engine) Disconnect(ctx context.Context, t engine.Tenant) error {
	action := "disconnect " + t.User
	if err := t.ValidateNames(); err != nil {
		return e.failure(action, err)
	}
	err := e.asAdmin(ctx, func(conn *pgx.Conn) error { return terminate(ctx, conn, allSessions, t.User) })
	return e.failure(action, err)
}

// terminate ends the sessions that a query lists for user, and waits for those alone: waiting
// for none at all would last as long as a client kept reconnecting.
func terminate(ctx context.Context, conn *pgx.Conn, sessions, user string) error {
	pids, err := queryColumn[int32](ctx, conn, sessions, user)
	if err != nil || len(pids) == 0 {
		return err
	}
	for {
		var left int
		err := conn.QueryRow(ctx, `
			SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
			WHERE usename = $1 AND pid = ANY($2)`, user, pids).Scan(&left)
		if err != nil || left == 0 {
			return err
		}
		if err := pause(ctx, pollInterval); err != nil {
			return err
		}
	}
}
