package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// Taken implements engine.Engine. A user of that name counts whatever its host.
func (e *Engine) Taken(ctx context.Context, t engine.Tenant) (taken bool, err error) {
	err = e.run("look for "+t.Database, func() error {
		if err := t.ValidateNames(); err != nil {
			return err
		}
		return e.db.QueryRowContext(ctx, `
			SELECT EXISTS (SELECT 1 FROM information_schema.schemata WHERE schema_name = ?)
			    OR EXISTS (SELECT 1 FROM mysql.global_priv WHERE user = ?)`, t.Database, t.User).Scan(&taken)
	})
	return taken, err
}

// Create implements engine.Engine.
func (e *Engine) Create(ctx context.Context, t engine.Tenant) error {
	return e.run("create "+t.Database, func() error {
		if err := t.Validate(); err != nil {
			return err
		}
		// IF NOT EXISTS alone would wait for the locks of a tenant that is already at work.
		exists, err := e.databaseExists(ctx, t.Database)
		if err == nil && !exists {
			// Under general_ci and unicode_ci, all emoji are equal.
			err = e.execAll(ctx, "CREATE DATABASE IF NOT EXISTS "+identifier(t.Database)+
				" CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_520_ci")
		}
		if err != nil {
			return err
		}
		return e.convergeUser(ctx, t)
	}, t.Password)
}

func (e *Engine) databaseExists(ctx context.Context, database string) (exists bool, err error) {
	err = e.db.QueryRowContext(ctx,
		`SELECT EXISTS (SELECT 1 FROM information_schema.schemata WHERE schema_name = ?)`, database).Scan(&exists)
	return exists, err
}
