package keeper

import (
	"context"
	"encoding/hex"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// A database is held while Cubby loads it, with a login whose password nobody else knows. The owner is
// locked out meanwhile. That login is usually the tenant's own user, so that what is loaded belongs to
// the tenant. On MongoDB it may be a guest: see underHold.

const (
	passwordLength = 32
	// wipeTimeout is generous, as a database may have thousands of tables.
	wipeTimeout = 10 * time.Minute
)

// heldPassword is derived rather than stored, so that any replica can converge a held database.
func heldPassword(password string, hold id.ID) string {
	return hex.EncodeToString(secret.Digest(password + hold.String()))[:passwordLength]
}

// Hold locks everyone out of a database, and opens it for loading. Each hold has a password of its
// own, so it ends the login of an earlier attempt, and whatever that attempt still has running.
func (k *Keeper) Hold(ctx context.Context, databaseID id.ID) (Target, error) {
	return k.openHeld(ctx, databaseID, func(tx *store.Tx) error {
		if err := tx.HoldDatabase(ctx, databaseID, id.New()); err != nil {
			return err
		}
		return ConvergeLater(ctx, tx, databaseID)
	})
}

// OpenNew is Hold for the first attempt at a database that has been held since it was made.
func (k *Keeper) OpenNew(ctx context.Context, databaseID id.ID) (Target, error) {
	return k.openHeld(ctx, databaseID, func(*store.Tx) error { return nil })
}

// openHeld reads the row in a transaction, which is fenced, so that no stale attempt learns a later one's password.
func (k *Keeper) openHeld(ctx context.Context, databaseID id.ID, hold func(*store.Tx) error) (Target, error) {
	var held store.Database
	err := k.store.InTx(ctx, func(tx *store.Tx) (err error) {
		if err := hold(tx); err != nil {
			return err
		}
		held, err = tx.Database(ctx, databaseID)
		return err
	})
	if err != nil {
		return Target{}, err
	}
	if err := k.Converge(ctx, databaseID); err != nil {
		return Target{}, err
	}
	return k.reopenHeld(ctx, held)
}

// reopenHeld fails unless a database is still under the hold that it had when it was read.
func (k *Keeper) reopenHeld(ctx context.Context, before store.Database) (Target, error) {
	target, err := k.OpenForJob(ctx, before.ID)
	if err != nil {
		return Target{}, err
	}
	if err := target.State().Check(state.Wipe); err != nil {
		return Target{}, err
	}
	return target, CheckNotCutOff(before, target.Database)
}

// Release records that a database's owner is let back in. Converge it once the transaction has committed.
func Release(ctx context.Context, tx *store.Tx, databaseID id.ID) error {
	if err := tx.ReleaseDatabase(ctx, databaseID); err != nil {
		return err
	}
	return ConvergeLater(ctx, tx, databaseID)
}

// Wipe makes a held database empty but for the objects to spare, even one that has vanished. It
// refuses unless the database is still under the caller's hold.
func (k *Keeper) Wipe(ctx context.Context, held Target, spare []engine.Object) error {
	ctx, cancel := context.WithTimeout(ctx, wipeTimeout)
	defer cancel()
	return k.store.WithLock(ctx, held.ID, func(ctx context.Context) error {
		target, err := k.reopenHeld(ctx, held.Database)
		if err != nil {
			return err
		}
		return target.Server.Explain(target.Server.Engine.Clear(ctx, target.Tenant, spare))
	})
}
