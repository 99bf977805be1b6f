package keeper

import (
	"context"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// InTrial runs fn on a new, hidden database on the same server as another, and drops it afterwards.
// If Cubby dies first, the hidden database expires.
func (k *Keeper) InTrial(ctx context.Context, beside store.Database, fn func(Target) error) error {
	row := k.newTrial(beside)
	if err := k.store.InsertDatabase(ctx, row); err != nil {
		return err
	}
	defer k.dropTrial(ctx, row.ID)

	target, err := k.Hold(ctx, row.ID)
	if err != nil {
		return err
	}
	return fn(target)
}

func (k *Keeper) newTrial(beside store.Database) store.Database {
	trialID := id.New()
	row := store.Database{
		ID:                trialID,
		AccountID:         beside.AccountID,
		ServerID:          beside.ServerID,
		Engine:            beside.Engine,
		Name:              "trial " + trialID.String(),
		SealedPassword:    k.keyring.Seal(trialID, secret.Token()),
		ExpiresAt:         new(time.Now().Add(abandonedAfter)),
		DatabaseCondition: store.DatabaseCondition{Hidden: true, Hold: id.New()},
	}
	// Under the owner's slug it would use up one of the owner's numbers.
	slug := strings.ToLower(secret.Token()[:engine.SlugLength])
	row.DBName, row.DBUser = row.Engine.Names(slug, 1)
	return row
}

func (k *Keeper) dropTrial(ctx context.Context, trialID id.ID) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
	defer cancel()
	err := k.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.MarkDatabaseDeleted(ctx, trialID); err != nil {
			return err
		}
		return ConvergeLater(ctx, tx, trialID)
	})
	if err != nil {
		return // It expires instead.
	}
	k.ConvergeNow(ctx, trialID)
}
