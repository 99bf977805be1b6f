package docdb

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// change is a set of users and roles to save together. A nil entry is a removal.
type change struct {
	users map[string]*user
	roles map[string]*role
}

// save writes a change to PostgreSQL and then to memory. The caller holds the lock d.editing. The end of ctx
// does not stop it, or a caller who leaves could make the two differ.
func (d *directory) save(ctx context.Context, c change) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), directoryTimeout)
	defer cancel()
	var batch pgx.Batch // A batch is one transaction.
	queue(&batch, "users", c.users)
	queue(&batch, "roles", c.roles)
	if err := d.db.SendBatch(ctx, &batch).Close(); err != nil {
		return fmt.Errorf("save users and roles: %w", err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	apply(d.users, c.users)
	apply(d.roles, c.roles)
	return nil
}

func queue[T any](batch *pgx.Batch, table string, changes map[string]*T) {
	remove := `DELETE FROM ` + table + ` WHERE name = $1`
	upsert := `INSERT INTO ` + table + ` VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET definition = $2`
	for name, definition := range changes {
		if definition == nil {
			batch.Queue(remove, name)
		} else {
			batch.Queue(upsert, name, definition)
		}
	}
}

func apply[T any](entries map[string]T, changes map[string]*T) {
	for name, definition := range changes {
		if definition == nil {
			delete(entries, name)
		} else {
			entries[name] = *definition
		}
	}
}
