package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	allSessions           = `SELECT pid FROM pg_stat_activity WHERE usename = $1`
	sessionsInTransaction = allSessions + ` AND xact_start IS NOT NULL`
	sessionsInDatabase    = allSessions + ` AND datname = `
)

// Disconnect implements engine.Engine.
func (e *Engine) Disconnect(ctx context.Context, t engine.Tenant) error {
	action := "disconnect " + t.User
	if err := t.ValidateNames(); err != nil {
		return e.failure(action, err)
	}
	err := e.asAdmin(ctx, func(conn *pgx.Conn) error {
		if err := terminate(ctx, conn, allSessions, t.User); err != nil {
			return err
		}
		return endIntruders(ctx, conn, t)
	})
	return e.failure(action, err)
}

// endIntruders ends other tenants' sessions in a tenant's database. One that came in by
// the tenant's role outlives the role's revoke.
func endIntruders(ctx context.Context, conn *pgx.Conn, t engine.Tenant) error {
	const query = `
		SELECT DISTINCT usename FROM pg_stat_activity
		WHERE datname = $1 AND usename <> $2::text AND NOT usename ^@ ($2::text || '_')`
	users, err := queryColumn[string](ctx, conn, query, t.Database, t.User)
	if err != nil {
		return err
	}
	for _, user := range users {
		intrudes, err := mustYield(ctx, conn, user, t.User)
		if err != nil {
			return err
		}
		if !intrudes {
			continue
		}
		if err := terminate(ctx, conn, sessionsInDatabase+literal(t.Database), user); err != nil {
			return err
		}
	}
	return nil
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
