package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// Drop implements engine.Engine.
func (e *Engine) Drop(ctx context.Context, t engine.Tenant) error {
	action := "drop " + t.Database
	if err := t.ValidateNames(); err != nil {
		return e.failure(action, err)
	}
	err := e.change(ctx, t.User, func(conn *pgx.Conn) error { return e.drop(ctx, conn, t) })
	return e.failure(action, err)
}

func (e *Engine) drop(ctx context.Context, conn *pgx.Conn, t engine.Tenant) error {
	now, err := readState(ctx, conn, t.Database, t.User)
	if err != nil {
		return err
	}
	guests, err := guestsOf(ctx, conn, t)
	if err != nil {
		return err
	}
	// The logins die first, and stay dead if the rest has to wait for another try.
	logins := append([]string{t.User}, guests...)
	for _, user := range logins {
		if err := shutOut(ctx, conn, t.Database, user); err != nil {
			return err
		}
	}
	if now.template {
		if err := execAll(ctx, conn, "ALTER DATABASE "+identifier(t.Database)+" IS_TEMPLATE false"); err != nil {
			return err
		}
	}
	if err := dropDatabase(ctx, conn, t.Database); err != nil {
		return err
	}
	for _, user := range logins {
		if err := e.dropRole(ctx, conn, user); err != nil {
			return err
		}
	}
	return nil
}

// shutOut stops a role from logging in, and ends its sessions.
func shutOut(ctx context.Context, conn *pgx.Conn, database, role string) error {
	now, err := readState(ctx, conn, database, role)
	if err != nil || !now.roleExists {
		return err
	}
	statements := append(now.joinRole(role), "ALTER ROLE "+identifier(role)+" NOLOGIN")
	if err := execAll(ctx, conn, statements...); err != nil {
		return err
	}
	return terminate(ctx, conn, allSessions, role)
}

func dropDatabase(ctx context.Context, conn *pgx.Conn, database string) error {
	drop := "DROP DATABASE IF EXISTS " + identifier(database)
	err := execAll(ctx, conn, drop+" WITH (FORCE)")
	if hasCode(err, insufficientPrivilege) {
		// FORCE gives up at a process that the admin may not end, such as autovacuum's. A plain
		// drop stops autovacuum, and waits five seconds for the rest to leave.
		return execAll(ctx, conn, drop)
	}
	return err
}
