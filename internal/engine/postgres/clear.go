package postgres

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// Clear implements engine.Transfer.
func (e *Engine) Clear(ctx context.Context, t engine.Tenant, _ []engine.Object) error {
	// TODO: keep the user, and the objects to spare.
	if err := e.Drop(ctx, t); err != nil {
		return err
	}
	return e.Create(ctx, t)
}
