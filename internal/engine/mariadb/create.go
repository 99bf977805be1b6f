package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// Taken implements engine.Engine. A user of that name counts whatever its host.
func (e *Engine) Taken(ctx context.Context, t engine.Tenant) (bool, error) {
	return ask(e, "look for "+t.Database, func() (bool, error) {
		if err := t.ValidateNames(); err != nil {
			return false, err
		}
		var taken bool
		err := e.db.QueryRowContext(ctx, `
			SELECT EXISTS (SELECT 1 FROM information_schema.schemata WHERE schema_name = ?)
			    OR EXISTS (SELECT 1 FROM mysql.global_priv WHERE user = ?)`, t.Database, t.User).Scan(&taken)
		return taken, err
	})
}

// Create implements engine.Engine.
func (e *Engine) Create(ctx context.Context, t engine.Tenant) error {
	return e.run("create "+t.Database, func() error {
		if err := t.Validate(); err != nil {
			return err
		}
		if err := e.createDatabase(ctx, t); err != nil {
			return err
		}
		return e.convergeUser(ctx, t)
	}, t.Password)
}

func (e *Engine) createDatabase(ctx context.Context, t engine.Tenant) error {
	// IF NOT EXISTS alone would wait for the locks of a tenant that is already at work.
	exists, err := e.databaseExists(ctx, t.Database)
	if err != nil || exists {
		return err
	}
	return e.execAll(ctx, "CREATE DATABASE IF NOT EXISTS "+identifier(t.Database)+textDefaults(t))
}

func (e *Engine) databaseExists(ctx context.Context, database string) (bool, error) {
	var exists bool
	err := e.db.QueryRowContext(ctx,
		`SELECT EXISTS (SELECT 1 FROM information_schema.schemata WHERE schema_name = ?)`, database).Scan(&exists)
	return exists, err
}

// requireDatabase fails with engine.ErrVanished if the server lacks the database.
func (e *Engine) requireDatabase(ctx context.Context, database string) error {
	exists, err := e.databaseExists(ctx, database)
	if err != nil {
		return err
	}
	if !exists {
		return engine.ErrVanished
	}
	return nil
}
