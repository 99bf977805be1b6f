package apikey

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

const maxKept = 100

// checkRoom fails if the owner has too many keys. Call it under the owner's lock once a key has
// become active, so that a failure undoes that.
func checkRoom(ctx context.Context, tx *store.Tx, owner store.Account) error {
	listing, err := list(ctx, tx.Queries, owner)
	if err != nil {
		return err
	}
	if listing.Active > listing.Limit {
		return limitReached("%s allows %d active keys. Disable or delete one first.", owner.Tier.Title(), listing.Limit)
	}
	if len(listing.Keys) > maxKept {
		return limitReached("An account keeps at most %d keys, disabled and expired ones included. Delete one first.", maxKept)
	}
	return nil
}

func limitReached(format string, args ...any) error {
	return fault.New(fault.Exhausted, format, args...).With(fault.CodeKeyLimit)
}
