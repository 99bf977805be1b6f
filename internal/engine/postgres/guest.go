package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// Admit implements engine.Host.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	err := t.ValidateGuest(g)
	if err == nil {
		err = e.change(ctx, t, func(conn *pgx.Conn) error { return admit(ctx, conn, t, g) })
	}
	return e.failure("add a login to "+t.Database, err, g.Password)
}

func admit(ctx context.Context, conn *pgx.Conn, t engine.Tenant, g engine.Guest) error {
	login := engine.Tenant{Database: t.Database, User: g.User}
	verifier, err := scramVerifier(g.Password)
	if err != nil {
		return err
	}
	now, err := readState(ctx, conn, login)
	if err != nil {
		return err
	}
	guest, owner := identifier(g.User), identifier(t.User)
	// Acting as the tenant from the start makes what the guest creates the tenant's.
	return execAll(ctx, conn, append(roleStatements(login, verifier, now), "GRANT "+owner+" TO "+guest, "ALTER ROLE "+guest+" SET role = "+owner)...)
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, t engine.Tenant, user string) error {
	login := engine.Tenant{Database: t.Database, User: user}
	err := login.ValidateNames()
	if err == nil {
		err = e.change(ctx, login, func(conn *pgx.Conn) error {
			if err := shutOut(ctx, conn, login); err != nil {
				return err
			}
			return e.dropRole(ctx, conn, user)
		})
	}
	return e.failure("remove "+user, err)
}

func guestsOf(ctx context.Context, conn *pgx.Conn, t engine.Tenant) ([]string, error) {
	users, err := queryColumn[string](ctx, conn, `SELECT rolname FROM pg_roles WHERE rolname ^@ $1`, t.User)
	return t.Guests(users), err
}
