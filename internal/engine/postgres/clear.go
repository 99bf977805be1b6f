package postgres

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// Clear implements engine.Transfer. It makes the database anew, which takes no longer for 200,000 objects
// than for one, and so spares nothing.
func (e *Engine) Clear(ctx context.Context, t engine.Tenant, _ []engine.Object) error {
	action := "clear " + t.Database
	if err := t.Validate(); err != nil {
		return e.failure(action, err, t.Password)
	}
	settings, err := askAsAdmin(ctx, e, func(conn *pgx.Conn) ([]roleSetting, error) {
		return allRoleSettings(ctx, conn, t.User, t.Database)
	})
	if err != nil {
		return e.failure(action, err)
	}
	err = e.change(ctx, t.User, func(conn *pgx.Conn) error { return e.remake(ctx, conn, t, settings) })
	return e.failure(action, err, t.Password)
}

// remake keeps the settings that the role has in the database alone, which a drop takes along. Meanwhile the
// role has them everywhere, so that it still has them if this is interrupted.
func (e *Engine) remake(ctx context.Context, conn *pgx.Conn, t engine.Tenant, settings []roleSetting) error {
	var widen, narrow []string
	for _, setting := range settings {
		if !setting.InDatabase {
			continue
		}
		everywhere := "ALTER ROLE " + identifier(t.User)
		putBack := everywhere + " RESET " + identifier(setting.Name)
		// A setting for everywhere comes first in the list.
		first := settings[slices.IndexFunc(settings, func(s roleSetting) bool { return s.Name == setting.Name })]
		if !first.InDatabase {
			putBack = everywhere + " SET " + first.assignment()
		}
		widen = append(widen, everywhere+" SET "+setting.assignment())
		narrow = append(narrow, setting.alterRole(t.User, t.Database)+" SET "+setting.assignment()+";\n"+putBack)
	}

	if err := execPermitted(ctx, conn, widen); err != nil {
		return err
	}
	if err := dropDatabase(ctx, conn, t.Database); err != nil {
		return err
	}
	if err := createDatabase(ctx, conn, t); err != nil {
		return err
	}
	if err := e.converge(ctx, conn, t); err != nil {
		return err
	}
	return execPermitted(ctx, conn, narrow)
}

// execPermitted passes over a setting that only a superuser may make, such as one that the server does not know.
func execPermitted(ctx context.Context, conn *pgx.Conn, statements []string) error {
	for _, statement := range statements {
		if err := execAll(ctx, conn, statement); err != nil && !hasCode(err, insufficientPrivilege) {
			return err
		}
	}
	return nil
}
