package keeper

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

// Abandonment records in the store that a create is given up. It fails with fault.NotFound if that is too late.
type Abandonment func(context.Context) error

// GiveUp is for a create that has failed while the store could not be told. Until the store has been,
// this replica converges the database no further, so its job does not finish what was reported as failed.
func (k *Keeper) GiveUp(databaseID id.ID, record Abandonment) { k.givenUp.Store(databaseID, record) }

func (k *Keeper) recordIfGivenUp(ctx context.Context, databaseID id.ID) error {
	record, givenUp := k.givenUp.Load(databaseID)
	if !givenUp {
		return nil
	}
	if err := fault.Unless(record.(Abandonment)(ctx), fault.NotFound); err != nil {
		return err
	}
	k.givenUp.Delete(databaseID)
	return nil
}
