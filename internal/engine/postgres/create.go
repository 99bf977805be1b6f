package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// Taken implements engine.Engine.
func (e *Engine) Taken(ctx context.Context, t engine.Tenant) (bool, error) {
	action := "look for " + t.Database
	if err := t.ValidateNames(); err != nil {
		return false, e.failure(action, err)
	}
	var taken bool
	const query = `
		SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1) OR EXISTS (SELECT FROM pg_roles WHERE rolname = $2)`
	err := e.asAdmin(ctx, func(conn *pgx.Conn) error { return conn.QueryRow(ctx, query, t.Database, t.User).Scan(&taken) })
	return taken, e.failure(action, err)
}

// Create implements engine.Engine.
func (e *Engine) Create(ctx context.Context, t engine.Tenant) error {
	action := "create " + t.Database
	if err := t.Validate(); err != nil {
		return e.failure(action, err, t.Password)
	}
	err := e.change(ctx, t.User, func(conn *pgx.Conn) error {
		if err := createDatabase(ctx, conn, t); err != nil {
			return err
		}
		return e.converge(ctx, conn, t)
	})
	return e.failure(action, err, t.Password)
}

// localeQuery finds a locale under which upper('é') is 'É'. It is empty if the server's own is one.
const localeQuery = `
	SELECT CASE
		WHEN pg_encoding_to_char(encoding) = 'UTF8' AND datctype NOT IN ('C', 'POSIX') THEN ''
		ELSE coalesce((
			SELECT min(collctype) FROM pg_collation
			WHERE collprovider = 'c' AND collctype ~* '^(C|en_US)\.utf-?8$'), 'C')
	END
	FROM pg_database WHERE datname = 'template0'`

// createDatabase leaves the database closed, so that nobody gets in before PUBLIC loses its rights.
func createDatabase(ctx context.Context, conn *pgx.Conn, t engine.Tenant) error {
	var exists bool
	var locale string
	err := conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1), (`+localeQuery+`)`,
		t.Database).Scan(&exists, &locale)
	if err != nil || exists {
		return err
	}
	statement := fmt.Sprintf("CREATE DATABASE %s TEMPLATE template0 ENCODING 'UTF8' ALLOW_CONNECTIONS false",
		identifier(t.Database))
	if locale != "" {
		statement += " LOCALE " + literal(locale)
	}
	if t.Collation != "" {
		statement += " LOCALE_PROVIDER icu ICU_LOCALE " + literal(t.Collation)
	}
	return execAll(ctx, conn, statement)
}
