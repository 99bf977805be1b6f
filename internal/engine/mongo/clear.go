package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// Clear implements engine.Transfer. It spares nothing, since an index or a validator goes with its collection.
func (e *Engine) Clear(ctx context.Context, t engine.Tenant, _ []engine.Object) error {
	if err := t.Validate(); err != nil {
		return e.failure("clear "+t.Database, err)
	}
	if err := e.dropData(ctx, t.Database); err != nil {
		return e.failure("clear "+t.Database, err)
	}
	// The user and the role live in the admin database. Create makes them only if they have vanished too.
	return e.Create(ctx, t)
}

func (e *Engine) dropData(ctx context.Context, database string) error {
	return e.change(ctx, database, bson.D{{Key: "dropDatabase", Value: 1}})
}
