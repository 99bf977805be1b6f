package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

var _ engine.Stocker = (*Engine)(nil)

// spareSuffixLength is how many random characters follow the prefix in a spare's name.
const spareSuffixLength = 10

// A spare is a locked tenant whose role has its database's name.
func spare(name string) engine.Tenant {
	return engine.Tenant{Database: name, User: name, Password: secret.Token(), Mode: engine.Locked}
}

// readySpares lists the spares in random order, so that concurrent creates seldom try the same one.
func readySpares(ctx context.Context, conn *pgx.Conn, prefix string) ([]string, error) {
	const query = `SELECT datname FROM pg_database WHERE datname ^@ $1 AND ` + notHalfDropped + ` ORDER BY random()`
	return queryColumn[string](ctx, conn, query, prefix+"_")
}

func renameStatements(from, to engine.Tenant) []string {
	return []string{
		"ALTER DATABASE " + identifier(from.Database) + " RENAME TO " + identifier(to.Database),
		"ALTER ROLE " + identifier(from.User) + " RENAME TO " + identifier(to.User),
	}
}

// Restock implements engine.Stocker.
func (e *Engine) Restock(ctx context.Context, prefix string, count int) error {
	return e.failure("prepare spare databases", e.restock(ctx, prefix, count))
}

func (e *Engine) restock(ctx context.Context, prefix string, count int) error {
	ready, err := askAsAdmin(ctx, e, func(conn *pgx.Conn) ([]string, error) { return readySpares(ctx, conn, prefix) })
	if err != nil {
		return err
	}
	for range count - len(ready) {
		if err := e.addSpare(ctx, prefix); err != nil {
			return err
		}
	}
	surplus := max(len(ready)-count, 0)
	for _, name := range ready[:surplus] {
		if err := e.dropSpare(ctx, prefix, name); err != nil {
			return err
		}
	}
	return nil
}

// addSpare builds a spare under the bare prefix. Nobody takes one of that name, and if this call is
// interrupted, the next finishes it.
func (e *Engine) addSpare(ctx context.Context, prefix string) error {
	if err := e.Create(ctx, spare(prefix)); err != nil {
		return err
	}
	return e.renameSpare(ctx, prefix, prefix+"_"+strings.ToLower(secret.Token()[:spareSuffixLength]))
}

// dropSpare moves a spare to the bare prefix first, so that nobody takes it half-way through its drop.
func (e *Engine) dropSpare(ctx context.Context, prefix, name string) error {
	// An interrupted call may have left a spare under that name.
	if err := e.Drop(ctx, spare(prefix)); err != nil {
		return err
	}
	if err := e.renameSpare(ctx, name, prefix); err != nil {
		return err
	}
	return e.Drop(ctx, spare(prefix))
}

func (e *Engine) renameSpare(ctx context.Context, from, to string) error {
	statements := renameStatements(spare(from), spare(to))
	return e.asAdmin(ctx, func(conn *pgx.Conn) error { return execAll(ctx, conn, statements...) })
}

// TakeSpare implements engine.Stocker. One transaction renames a spare and opens it.
func (e *Engine) TakeSpare(ctx context.Context, prefix string, t engine.Tenant) bool {
	if t.Collation != "" {
		return false // A spare has the default, for good.
	}
	// The caller falls back on Create, which meets any lasting failure again and reports it.
	taken, _ := e.takeSpare(ctx, prefix, t)
	return taken
}

func (e *Engine) takeSpare(ctx context.Context, prefix string, t engine.Tenant) (bool, error) {
	if err := t.Validate(); err != nil {
		return false, err
	}
	verifier, err := scramVerifier(t.Password)
	if err != nil {
		return false, err
	}
	prepared := state{roleExists: true, adminActsForRole: true, databaseExists: true}
	opening := slices.Concat(roleStatements(t, verifier, prepared), settingStatements(t, prepared))
	return askAsAdmin(ctx, e, func(conn *pgx.Conn) (bool, error) {
		ready, err := readySpares(ctx, conn, prefix)
		if err != nil {
			return false, err
		}
		for _, name := range ready {
			// This fails if another create has taken the spare first.
			if execAll(ctx, conn, slices.Concat(renameStatements(spare(name), t), opening)...) == nil {
				return true, nil
			}
		}
		return false, nil
	})
}
