package postgres

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

var _ engine.Stocker = (*Engine)(nil)

// A spare is a locked tenant whose role has its database's name.
func spare(name string) engine.Tenant {
	return engine.Tenant{Database: name, User: name, Password: secret.Token(), Mode: engine.Locked}
}

func spares(ctx context.Context, conn *pgx.Conn, prefix string) ([]string, error) {
	return queryColumn[string](ctx, conn, `SELECT datname FROM pg_database WHERE datname ^@ $1 AND `+notHalfDropped+` ORDER BY random()`, prefix+"_")
}

func renaming(from, to engine.Tenant) []string {
	return []string{
		"ALTER DATABASE " + identifier(from.Database) + " RENAME TO " + identifier(to.Database),
		"ALTER ROLE " + identifier(from.User) + " RENAME TO " + identifier(to.User),
	}
}

// Restock implements engine.Stocker. A spare is built under the bare prefix, where nobody takes
// it and the next call finishes it.
func (e *Engine) Restock(ctx context.Context, prefix string, count int) error {
	var ready []string
	err := e.asAdmin(ctx, func(conn *pgx.Conn) (err error) {
		ready, err = spares(ctx, conn, prefix)
		return err
	})
	for n := len(ready); err == nil && n < count; n++ {
		if err = e.Create(ctx, spare(prefix)); err == nil {
			err = e.rename(ctx, prefix, prefix+"_"+strings.ToLower(secret.Token()[:10]))
		}
	}
	for ; err == nil && len(ready) > count; ready = ready[1:] {
		// Renamed first, it cannot be taken half-way through its drop.
		if err = e.Drop(ctx, spare(prefix)); err == nil {
			err = cmp.Or(e.rename(ctx, ready[0], prefix), e.Drop(ctx, spare(prefix)))
		}
	}
	return e.failure("prepare spare databases", err)
}

func (e *Engine) rename(ctx context.Context, from, to string) error {
	return e.asAdmin(ctx, func(conn *pgx.Conn) error { return execAll(ctx, conn, renaming(spare(from), spare(to))...) })
}

// TakeSpare implements engine.Stocker. One transaction renames a spare and opens it.
func (e *Engine) TakeSpare(ctx context.Context, prefix string, t engine.Tenant) (taken bool) {
	verifier, err := scramVerifier(t.Password)
	if err != nil || t.Validate() != nil {
		return false
	}
	prepared := state{roleExists: true, adminActsForRole: true, databaseExists: true}
	// Create meets any lasting failure again, and reports it.
	_ = e.asAdmin(ctx, func(conn *pgx.Conn) error {
		ready, err := spares(ctx, conn, prefix)
		taken = slices.ContainsFunc(ready, func(name string) bool {
			return execAll(ctx, conn, slices.Concat(renaming(spare(name), t), roleStatements(t, verifier, prepared), settingStatements(t, prepared))...) == nil
		})
		return err
	})
	return taken
}
