package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/id"
)

// ConfiguredServer gives the id of the server that the settings name for an engine, making its
// row the first time.
func (q Queries) ConfiguredServer(ctx context.Context, kind engine.Kind) (id.ID, error) {
	return value[id.ID](ctx, q, `
		INSERT INTO servers (id, engine, configured) VALUES ($1, $2, true)
		ON CONFLICT (engine) WHERE configured DO UPDATE SET configured = true RETURNING id`, id.New(), kind)
}
