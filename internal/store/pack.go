package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// Pack is slots and storage that credits buy for good.
type Pack struct {
	// ID is a name that an admin chose, such as slot-1.
	ID           string
	Name         string
	Slots        int
	StorageBytes int64
	PriceCredits int64
	OnSale       bool
}

const selectPacks = `SELECT id, name, slots, storage_bytes, price_credits, on_sale FROM packs `

// Pack finds a pack, on sale or not.
func (q Queries) Pack(ctx context.Context, pack string) (Pack, error) {
	return one[Pack](ctx, q, "Pack", selectPacks+`WHERE id = $1`, pack)
}

// Packs lists every pack, slots before storage and small before large.
func (q Queries) Packs(ctx context.Context) ([]Pack, error) {
	return many[Pack](ctx, q, selectPacks+`ORDER BY storage_bytes, slots, id`)
}

// InsertPack adds a pack.
func (q Queries) InsertPack(ctx context.Context, p Pack) error {
	err := q.exec(ctx, `
		INSERT INTO packs (id, name, slots, storage_bytes, price_credits, on_sale) VALUES ($1, $2, $3, $4, $5, $6)`,
		p.ID, p.Name, p.Slots, p.StorageBytes, p.PriceCredits, p.OnSale)
	if violates(err, "packs_pkey") {
		return fault.New(fault.Conflict, "A pack with that id exists.").On("id")
	}
	return err
}

// UpdatePack changes a pack for future trades.
func (q Queries) UpdatePack(ctx context.Context, p Pack) error {
	return q.change(ctx, "Pack", `
		UPDATE packs SET name = $2, slots = $3, storage_bytes = $4, price_credits = $5, on_sale = $6 WHERE id = $1`,
		p.ID, p.Name, p.Slots, p.StorageBytes, p.PriceCredits, p.OnSale)
}
