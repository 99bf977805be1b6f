package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine/tool"
)

var _ tool.Versioned = (*Engine)(nil)

// MajorVersion implements tool.Versioned.
func (e *Engine) MajorVersion(ctx context.Context) (int, error) {
	version, err := askAsAdmin(ctx, e, func(conn *pgx.Conn) (int, error) { return majorVersion(conn), nil })
	return version, e.failure("reach PostgreSQL", err)
}
