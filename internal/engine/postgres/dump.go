package postgres

import (
	"context"
	"io"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

// Dump implements engine.Transfer. A guest dumps as itself, and not as the tenant, since it may be
// exempt from forced row-level security.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	return engine.Dumped{}, e.dump(ctx, from, w)
}

func (e *Engine) dump(ctx context.Context, from engine.Access, w io.Writer) error {
	dump := tool.Command{
		Name: "pg_dump",
		Args: []string{
			"--no-owner", "--no-privileges", "--no-tablespaces", "--no-publications", "--no-subscriptions",
			"--encoding=UTF8", "--lock-wait-timeout=5min", "--role=" + from.User,
		},
	}
	return e.readAs(ctx, from, dump, func(r io.Reader) error {
		_, err := io.Copy(w, r)
		return err
	})
}
