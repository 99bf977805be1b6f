package postgres

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// Fingerprint implements engine.Transfer.
func (e *Engine) Fingerprint(context.Context, engine.Access) (engine.Fingerprint, error) {
	return engine.Fingerprint{}, nil // TODO: not written yet.
}
