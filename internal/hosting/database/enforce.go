package database

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// OutOfStorage is the refusal for an account that has no storage left.
func OutOfStorage() error {
	return fault.New(fault.Exhausted, "Your storage has no room for that. Free some space, delete a database or buy a pack.").With(fault.CodeOutOfStorage)
}

// EnforceQuota stops or restarts growth in an account's databases, by their last measured sizes
// and its present limit. A failure is only logged: the next sweep tries again.
func (s *Service) EnforceQuota(ctx context.Context, account id.ID) {
	if err := s.enforceQuota(ctx, account); fault.Unless(err, fault.NotFound) != nil {
		s.log.WarnContext(ctx, "a quota will be enforced at the next sweep", "account", account, "error", err)
	}
}

func (s *Service) enforceQuota(ctx context.Context, account id.ID) error {
	var over bool
	var revised []id.ID
	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, account)
		if err != nil {
			return err
		}
		used, err := tx.Consumption(ctx, account)
		if over = used.StorageBytes > s.tiers.For(owner).StorageBytes; err != nil || over == owner.OverQuota {
			return err
		}
		if err := tx.SetOverQuota(ctx, account, over); err != nil {
			return err
		}
		if revised, err = s.Revise(ctx, tx, account); err != nil {
			return err
		}
		what := audit.QuotaRestored
		if over {
			what = audit.QuotaExceeded
		}
		return audit.Record(ctx, tx.Queries, caller.Caller{}, what, account, audit.Details{StorageBytes: used.StorageBytes})
	})
	if err != nil {
		return err
	}

	s.ConvergeNow(ctx, revised...)
	if over && len(revised) > 0 {
		// What was written until growth stopped must not count as growth afterwards. A server
		// that is down leaves its last sizes, which will do.
		_ = s.measureAccount(ctx, account)
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, account); err != nil {
			return err
		}
		return tx.ShowQuota(ctx, account)
	})
}

// holdDown follows a measurement of a database whose account is over quota. A PostgreSQL tenant
// can lift no-growth, so it is applied again, and a database that grows regardless is locked.
func (s *Service) holdDown(ctx context.Context, databaseID id.ID) error {
	target, err := s.OpenForJob(ctx, databaseID)
	if err != nil || target.Tenant.Mode != engine.NoGrowth {
		return fault.Unless(err, fault.NotFound)
	}
	var locked bool
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, target.AccountID)
		if err != nil {
			return err
		}
		if locked, err = tx.CountOvergrowth(ctx, databaseID, s.tiers.For(owner).GrowthMargin()); err != nil || !locked {
			return err
		}
		if err := record(ctx, tx.Queries, caller.Caller{}, audit.DatabaseLocked, target.Database); err != nil {
			return err
		}
		return enqueue(ctx, tx, databaseID)
	})
	if err != nil {
		return err
	}
	if locked {
		return s.Converge(ctx, databaseID)
	}
	return s.whileSettled(ctx, databaseID, func(ctx context.Context, current Target) error {
		if err := current.Server.Engine.Apply(ctx, current.Tenant); !errors.Is(err, engine.ErrVanished) {
			return err
		}
		return nil
	})
}
