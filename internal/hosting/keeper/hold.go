package keeper

import (
	"context"
	"encoding/hex"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// A database is held while Cubby loads it. Its user then has every right, and a password that
// nobody else knows. So what is loaded belongs to the tenant, and the owner is locked out meanwhile.

const passwordLength = 32

// heldPassword is derived rather than stored, so that any replica can resume a load.
func heldPassword(password string, hold id.ID) string {
	return hex.EncodeToString(secret.Digest(password + hold.String()))[:passwordLength]
}

// Hold locks a database's owner out, and opens it for loading. One that is held already stays so.
func (k *Keeper) Hold(ctx context.Context, databaseID id.ID) (Target, error) {
	err := k.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.HoldDatabase(ctx, databaseID, id.New()); err != nil {
			return err
		}
		return ConvergeLater(ctx, tx, databaseID)
	})
	if err != nil {
		return Target{}, err
	}
	if err := k.Converge(ctx, databaseID); err != nil {
		return Target{}, err
	}
	return k.OpenForJob(ctx, databaseID)
}

// Release records that a database's owner is let back in. Call ConvergeNow once the transaction has committed.
func Release(ctx context.Context, tx *store.Tx, databaseID id.ID) error {
	if err := tx.ReleaseDatabase(ctx, databaseID); err != nil {
		return err
	}
	return ConvergeLater(ctx, tx, databaseID)
}

// Wipe makes a held database empty. It refuses one that is not held.
func (k *Keeper) Wipe(ctx context.Context, databaseID id.ID) error {
	return k.WhileLocked(ctx, databaseID, func(ctx context.Context, target Target) error {
		if err := target.State().Check(state.Wipe); err != nil {
			return err
		}
		if err := target.Server.Engine.Drop(ctx, target.Tenant); err != nil {
			return err
		}
		return target.Server.Create(ctx, target.Tenant)
	})
}
