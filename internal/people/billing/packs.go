package billing

import (
	"context"
	"regexp"
	"slices"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const maxPackNameLength = 63

var packIDPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,39}$`)

// Packs lists the packs on sale.
func (s *Service) Packs(ctx context.Context, by caller.Caller) ([]store.Pack, error) {
	if err := by.RequireApp(); err != nil {
		return nil, err
	}
	packs, err := s.store.Packs(ctx)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(packs, func(p store.Pack) bool { return !p.OnSale }), nil
}

// AllPacks lists every pack, for admins.
func (s *Service) AllPacks(ctx context.Context, by caller.Caller) ([]store.Pack, error) {
	if err := by.RequireAdmin(); err != nil {
		return nil, err
	}
	return s.store.Packs(ctx)
}

// CreatePack adds a pack, for admins.
func (s *Service) CreatePack(ctx context.Context, by caller.Caller, pack store.Pack) error {
	return s.savePack(ctx, by, pack, audit.PackCreated, store.Queries.InsertPack)
}

// UpdatePack changes a pack, for admins. What people have bought stays as it was.
func (s *Service) UpdatePack(ctx context.Context, by caller.Caller, pack store.Pack) error {
	return s.savePack(ctx, by, pack, audit.PackUpdated, store.Queries.UpdatePack)
}

// packWriter is the statement that adds a pack, or the one that changes it.
type packWriter func(store.Queries, context.Context, store.Pack) error

func (s *Service) savePack(ctx context.Context, by caller.Caller, pack store.Pack, what audit.Type, write packWriter) error {
	if err := by.RequireAdmin(); err != nil {
		return err
	}
	name, err := fault.RequiredLine("name", pack.Name, maxPackNameLength)
	if err != nil {
		return err
	}
	pack.Name = name
	if err := checkPack(pack); err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := write(tx.Queries, ctx, pack); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, what, id.ID{}, audit.Details{
			Pack:         pack.ID,
			Name:         pack.Name,
			Credits:      pack.PriceCredits,
			Slots:        pack.Slots,
			StorageBytes: pack.StorageBytes,
			Disabled:     new(!pack.OnSale),
		})
	})
}

func checkPack(p store.Pack) error {
	switch {
	case !packIDPattern.MatchString(p.ID):
		return fault.Field("id", "The id must be 1 to 40 lower-case letters, digits and dashes.")
	case p.Slots < 0 || p.Slots > maxSlots:
		return fault.Field("slots", "The slots must be from 0 to %d.", maxSlots)
	case p.StorageBytes < 0 || p.StorageBytes > maxStorageBytes:
		return fault.Field("storage", "The storage must be from 0 to 1 PiB.")
	case p.Slots == 0 && p.StorageBytes == 0:
		return fault.Field("slots", "A pack must give slots, storage or both.")
	case p.PriceCredits < 1 || p.PriceCredits > maxAmount:
		return fault.Field("price", "The price must be from 1 to %d credits.", maxAmount)
	}
	return nil
}
