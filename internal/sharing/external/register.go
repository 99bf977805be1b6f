package external

import (
	"context"
	"errors"
	"reflect"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Register adds an outside database, once its logins have been tried.
func (s *Service) Register(ctx context.Context, by caller.Caller, change Change) (store.Shareable, error) {
	if err := by.RequireAdmin(); err != nil {
		return store.Shareable{}, err
	}
	kind, err := change.newEngine()
	if err != nil {
		return store.Shareable{}, err
	}
	databaseID := id.New()
	blank := store.Registered{
		ID:                 databaseID,
		Engine:             kind,
		SealedPassword:     s.keyring.Seal(databaseID, ""),
		SealedReadPassword: s.keyring.Seal(databaseID, ""),
		CreatedBy:          by.Account.ID,
	}
	r, err := s.applyAndTry(ctx, blank, change)
	if err != nil {
		return store.Shareable{}, err
	}

	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.InsertRegistered(ctx, r); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.DatabaseRegistered, r)
	})
	if err != nil {
		return store.Shareable{}, err
	}
	return store.Shareable{Registered: r}, nil
}

// errOvertaken ends an attempt that began from a row which someone else has changed since.
var errOvertaken = errors.New("the registered database has changed meanwhile")

// Update changes a registered database. A change to how it is reached is tried first. That is too
// slow to do under a lock, so an update that another overtakes starts again from what that one left.
func (s *Service) Update(ctx context.Context, by caller.Caller, databaseID id.ID, change Change) (store.Shareable, error) {
	if _, err := s.registeredToManage(ctx, by, databaseID); err != nil {
		return store.Shareable{}, err
	}
	for {
		updated, err := s.updateOnce(ctx, by, databaseID, change)
		if !errors.Is(err, errOvertaken) {
			return updated, err
		}
	}
}

func (s *Service) updateOnce(ctx context.Context, by caller.Caller, databaseID id.ID, change Change) (store.Shareable, error) {
	before, err := s.store.Registered(ctx, databaseID)
	if err != nil {
		return store.Shareable{}, err
	}
	if !change.keepsEngine(before.Engine) {
		return store.Shareable{}, fault.Field("engine", "A database's engine cannot change. Register another.")
	}
	r, err := s.applyAndTry(ctx, before, change)
	if err != nil {
		return store.Shareable{}, err
	}

	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		current, err := tx.LockRegistered(ctx, databaseID)
		if err != nil {
			return err
		}
		if !reflect.DeepEqual(current, before) {
			return errOvertaken
		}
		if err := tx.UpdateRegistered(ctx, r); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.DatabaseUpdated, r)
	})
	if err != nil {
		return store.Shareable{}, err
	}
	return store.Shareable{Registered: r}, nil
}

// Delete forgets a registered database, and so ends its grants. The database itself is untouched.
func (s *Service) Delete(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	r, err := s.registeredToManage(ctx, by, databaseID)
	if err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteRegistered(ctx, r.ID); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.DatabaseDeleted, r)
	})
}

// registeredToManage finds a registered database for an admin, and refuses everything else.
func (s *Service) registeredToManage(ctx context.Context, by caller.Caller, databaseID id.ID) (store.Registered, error) {
	if err := by.RequireAdmin(); err != nil {
		return store.Registered{}, err
	}
	db, err := s.Get(ctx, by, databaseID)
	if err != nil {
		return store.Registered{}, err
	}
	if !db.IsRegistered() {
		return store.Registered{}, fault.New(fault.Conflict, "Cubby provisioned this database, and only its owner manages it.")
	}
	return db.Registered, nil
}

// applyAndTry gives a database as a change leaves it, if that is valid and its logins work.
func (s *Service) applyAndTry(ctx context.Context, before store.Registered, change Change) (store.Registered, error) {
	after := before
	if err := change.applyTo(&after, s.keyring); err != nil {
		return store.Registered{}, err
	}
	if err := s.tryLogins(ctx, before, after); err != nil {
		return store.Registered{}, err
	}
	return after, nil
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, r store.Registered) error {
	details := audit.Details{DatabaseID: id.AsUUID(r.ID), Name: r.Name, Engine: r.Engine}
	return audit.Record(ctx, tx.Queries, by, what, id.ID{}, details)
}
