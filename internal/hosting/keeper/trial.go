package keeper

import (
	"context"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// InTrial runs fn on a new, hidden database on the same server as another, and drops it afterwards.
// If Cubby dies first, the operation's next attempt drops it, or else it expires.
func (k *Keeper) InTrial(ctx context.Context, op store.Operation, beside store.Database, fn func(Target) error) error {
	if err := k.dropTrial(ctx, op.TrialID); err != nil {
		return err
	}
	row := k.newTrial(beside)
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
		defer cancel()
		_ = k.dropTrial(ctx, row.ID) // Failing that, it expires.
	}()

	target, err := k.openHeld(ctx, row.ID, func(tx *store.Tx) error {
		if err := tx.InsertDatabase(ctx, row); err != nil {
			return err
		}
		return tx.SetOperationTrial(ctx, op.ID, row.ID)
	})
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
		Collation:         beside.Collation,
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

// dropTrial drops a trial database now, or when its server is back.
func (k *Keeper) dropTrial(ctx context.Context, trialID id.ID) error {
	if trialID.IsZero() {
		return nil
	}
	err := k.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.MarkDatabaseDeleted(ctx, trialID); err != nil {
			return err
		}
		return ConvergeLater(ctx, tx, trialID)
	})
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	k.ConvergeNow(ctx, trialID)
	return nil
}

// CleanUpAfter removes what an operation's last attempt may have left: its trial database, and its
// login in a database. It does not wait for a server that is down, but leaves that to jobs.
func (k *Keeper) CleanUpAfter(ctx context.Context, op store.Operation, loggedInTo id.ID) error {
	if err := k.dropTrial(ctx, op.TrialID); err != nil {
		return err
	}
	target, err := k.OpenForJob(ctx, loggedInTo)
	if err != nil {
		return fault.Unless(err, fault.NotFound)
	}
	if target.Tenant.HasGuest(op.Login) {
		k.dismiss(ctx, target, op.Login)
	}
	return nil
}
