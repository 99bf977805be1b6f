package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Instance identifies this installation and proves its secret key.
type Instance struct {
	ID id.ID
	// KeyCheck is sealed with the secret key, so that a wrong key is noticed at start.
	KeyCheck []byte
}

// Instance reads the one row, which is missing until the first start.
func (q Queries) Instance(ctx context.Context) (Instance, error) {
	return one[Instance](ctx, q, "Instance", `SELECT id, key_check FROM instance`)
}

// InsertInstance writes the one row, unless another replica got there first.
func (q Queries) InsertInstance(ctx context.Context, i Instance) error {
	return q.exec(ctx, `INSERT INTO instance (id, key_check) VALUES ($1, $2) ON CONFLICT DO NOTHING`, i.ID, i.KeyCheck)
}
