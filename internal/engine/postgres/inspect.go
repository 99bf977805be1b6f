package postgres

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// cancelGrace is how long a statement may outlive its cancellation, which PL/pgSQL can catch.
const cancelGrace = 15 * time.Second

const loginQuery = `
SELECT rolcanlogin,
       rolconnlimit = $3 AND coalesce(rolvaliduntil = 'infinity', true),
       rolcreatedb OR rolcreaterole,
       ARRAY(SELECT setting FROM pg_db_role_setting, unnest(setconfig) AS setting
             WHERE setrole = r.oid AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = $1))
               AND split_part(setting, '=', 1) = ANY($4))
FROM pg_roles r WHERE rolname = $2`

// Inspect implements engine.Inspector.
func (e *Engine) Inspect(ctx context.Context, t engine.Tenant) ([]string, error) {
	var drift engine.Drift
	err := e.asAdmin(ctx, func(conn *pgx.Conn) error { return inspectCatalog(ctx, conn, t, &drift) })
	if err == nil && len(drift) == 0 && t.Mode != engine.Locked {
		err = e.inspectLogin(ctx, t, &drift)
	}
	return drift, e.failure("inspect "+t.Database, err, t.Password)
}

func inspectCatalog(ctx context.Context, conn *pgx.Conn, t engine.Tenant, drift *engine.Drift) error {
	now, err := readState(ctx, conn, t)
	switch {
	case err != nil:
		return err
	case !now.databaseExists:
		return engine.ErrVanished
	case !now.roleExists:
		drift.If(true, engine.DriftNoUser)
		return nil
	}
	var logsIn, limited, creates bool
	var settings, wanted []string
	if err := conn.QueryRow(ctx, loginQuery, t.Database, t.User, engine.MaxConnections, managedSettings).Scan(&logsIn, &limited, &creates, &settings); err != nil {
		return err
	}
	if t.Mode == engine.NoGrowth {
		wanted = []string{"default_transaction_read_only=on"}
	}
	drift.If(logsIn && t.Mode == engine.Locked, engine.DriftUnlocked)
	drift.If(!logsIn && t.Mode != engine.Locked || !limited, engine.DriftLogin)
	drift.If(creates || now.superuser || now.replication || now.bypassRLS || !slices.Equal(settings, wanted), engine.DriftRights)
	drift.If(!now.adminOwns || !now.databaseReady, engine.DriftAccess)
	return nil
}

func (e *Engine) inspectLogin(ctx context.Context, t engine.Tenant, drift *engine.Drift) error {
	config := e.pool.Config().ConnConfig
	config.Database, config.User, config.Password = t.Database, t.User, t.Password
	conn, err := pgx.ConnectConfig(ctx, config)
	drift.If(hasCode(err, invalidPassword), engine.DriftPassword)
	// The connection limit is checked after the password.
	if hasCode(err, invalidPassword, tooManyConnections) {
		return nil
	}
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	pending, _, err := schemaPending(ctx, conn, t.User)
	drift.If(pending && majorVersion(conn) >= 15, engine.DriftRights)
	return err
}

// Inventory implements engine.Inspector.
func (e *Engine) Inventory(ctx context.Context) (names []string, err error) {
	err = e.asAdmin(ctx, func(conn *pgx.Conn) error {
		names, err = queryColumn[string](ctx, conn, `SELECT datname FROM pg_database UNION SELECT rolname FROM pg_roles`)
		return err
	})
	return names, e.failure("list PostgreSQL's databases", err)
}

// EndStatements implements engine.Inspector.
func (e *Engine) EndStatements(ctx context.Context, limit time.Duration, chosen func(string) bool) error {
	const overdue = ` FROM pg_stat_activity WHERE state = 'active' AND backend_type = 'client backend' AND query_start < now() - $1::interval`
	return e.failure("end long statements", e.asAdmin(ctx, func(conn *pgx.Conn) error {
		users, err := queryColumn[string](ctx, conn, `SELECT DISTINCT usename`+overdue+` AND usename IS NOT NULL`, limit)
		if users = slices.DeleteFunc(users, func(user string) bool { return !chosen(user) }); len(users) > 0 {
			_, err = conn.Exec(ctx, `
				SELECT CASE WHEN query_start < now() - $3::interval THEN pg_terminate_backend(pid) ELSE pg_cancel_backend(pid) END`+
				overdue+` AND usename = ANY($2)`, limit, users, limit+cancelGrace)
		}
		return err
	}))
}
