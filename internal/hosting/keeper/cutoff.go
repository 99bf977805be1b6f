package keeper

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// A rotate, a suspension, a delete, a hold and its release are each a cut-off: nothing that got into
// the database before may outlast it. A session that is still open could otherwise set a password of
// its own after Cubby has set the new one.

// ErrCutOff is the cause when work fails because its database was cut off after the work had opened it.
var ErrCutOff = errors.New("the database was cut off meanwhile")

func cutOffMeanwhile() error {
	const message = "Meanwhile this database's password was rotated, or it was locked or deleted. Try again."
	return fault.New(fault.Conflict, message).Because(ErrCutOff)
}

// CheckNotCutOff fails with ErrCutOff if a database has been cut off since it was read before.
func CheckNotCutOff(before, now store.Database) error {
	if now.CutoffRevision != before.CutoffRevision {
		return cutOffMeanwhile()
	}
	return nil
}

// CutOffAccount records that an account's databases are cut off, and stops their imports for a
// reason. Pass the result to ConvergeNow once the transaction has committed.
func CutOffAccount(ctx context.Context, tx *store.Tx, account id.ID, reason string) ([]id.ID, error) {
	rows, err := tx.LockDatabasesOf(ctx, account)
	if err != nil {
		return nil, err
	}
	var revised []id.ID
	for _, row := range rows {
		if err := cutOffOwner(ctx, tx, row, reason); err != nil {
			return nil, err
		}
		if err := ConvergeLater(ctx, tx, row.ID); err != nil {
			return nil, err
		}
		revised = append(revised, row.ID)
	}
	return revised, nil
}

func cutOffOwner(ctx context.Context, tx *store.Tx, row store.Database, reason string) error {
	importing, err := StopImport(ctx, tx, row.ID, reason)
	if err != nil {
		return err
	}
	if !state.Held(row.DatabaseCondition) {
		return tx.CutOffDatabase(ctx, row.ID)
	}
	// A held database stays open to Cubby, which may have to undo the import. But its password
	// changes, since the import's script may have chosen the present one. No other load runs a script.
	if importing {
		return tx.HoldDatabase(ctx, row.ID, id.New())
	}
	return nil
}

// StopImport asks a database's import to stop, and reports whether it has one that is unfinished.
func StopImport(ctx context.Context, tx *store.Tx, databaseID id.ID, reason string) (bool, error) {
	imports, err := tx.CountUnfinishedOperations(ctx, databaseID, string(operation.Import))
	if err != nil || imports == 0 {
		return false, err
	}
	return true, operation.Stop(ctx, tx, databaseID, reason, operation.Import)
}

// applyWithCutOff ends everyone's sessions while the user is locked, and only then lets it in again.
func (k *Keeper) applyWithCutOff(ctx context.Context, target Target) error {
	// Guests go first, as one may hold a lock on the user. One that will not go must not keep the user open.
	dismissal := k.dismissCutOffGuests(ctx, target)

	locked := target
	locked.Tenant.Mode = engine.Locked
	if err := k.apply(ctx, locked); err != nil {
		return errors.Join(dismissal, err)
	}
	if target.Tenant.Mode == engine.Locked {
		return dismissal
	}
	err := target.Server.Engine.Apply(ctx, target.Tenant)
	if errors.Is(err, engine.ErrVanished) {
		return dismissal
	}
	return errors.Join(dismissal, err)
}

func (k *Keeper) dismissCutOffGuests(ctx context.Context, target Target) error {
	guests, err := target.Server.Engine.Guests(ctx, target.Tenant)
	if err != nil {
		return err
	}
	held := state.Held(target.DatabaseCondition)
	// What a grantee wrote after the dump of a held or a deleted database began would be lost.
	grantsEnd := held || target.State() == state.AwaitingBackup

	var failures []error
	for _, user := range guests {
		ends := grantsEnd
		switch purposeOf(user) {
		case ForOwner, forLoad:
			ends = true
		case ForDump:
			ends = held // A dump that went on would see half of a load.
		}
		if ends {
			failures = append(failures, target.Server.Engine.Dismiss(ctx, target.Tenant, user))
		}
	}
	if err := errors.Join(failures...); err != nil || !grantsEnd {
		return err
	}
	return k.store.ForgetUpstreams(ctx, target.ID)
}
