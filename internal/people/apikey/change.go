package apikey

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Change holds the fields of a key to set; nil leaves one as it is.
type Change struct {
	Label    *string
	Disabled *bool
	Scopes   []store.Scope
}

func (c Change) applyTo(key *store.Key) error {
	if c.Label != nil {
		label, err := fault.Line("label", *c.Label, MaxLabelLength)
		if err != nil {
			return err
		}
		key.Label = label
	}
	if c.Scopes != nil {
		scopes, err := cleanScopes(c.Scopes)
		if err != nil {
			return err
		}
		key.Scopes = scopes
	}
	if c.Disabled != nil {
		key.Disabled = *c.Disabled
	}
	return nil
}

// Update renames, disables or enables a key, or changes its scopes.
func (s *Service) Update(ctx context.Context, by caller.Caller, keyID id.ID, change Change) (store.Key, error) {
	return s.edit(ctx, by, keyID, audit.KeyUpdated, func(tx *store.Tx, key *store.Key) error {
		if err := change.applyTo(key); err != nil {
			return err
		}
		return tx.SaveKey(ctx, *key)
	})
}

// Rotate gives a key a new value and changes nothing else about it.
func (s *Service) Rotate(ctx context.Context, by caller.Caller, keyID id.ID) (Issued, error) {
	var issued Issued
	_, err := s.edit(ctx, by, keyID, audit.KeyRotated, func(tx *store.Tx, key *store.Key) error {
		issued = issue(*key)
		return tx.SaveKey(ctx, issued.Key)
	})
	if err != nil {
		return Issued{}, err
	}
	return issued, nil
}

// Delete removes a key.
func (s *Service) Delete(ctx context.Context, by caller.Caller, keyID id.ID) error {
	_, err := s.edit(ctx, by, keyID, audit.KeyDeleted, func(tx *store.Tx, key *store.Key) error {
		return tx.DeleteKey(ctx, key.ID)
	})
	return err
}

// edit runs fn on one of the caller's keys under the account's lock, and audits it.
func (s *Service) edit(
	ctx context.Context, by caller.Caller, keyID id.ID, what audit.Type, fn func(*store.Tx, *store.Key) error,
) (store.Key, error) {
	if err := by.RequireLogin(); err != nil {
		return store.Key{}, err
	}
	var key store.Key
	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, by.Account.ID)
		if err != nil {
			return err
		}
		key, err = tx.Key(ctx, keyID)
		if err != nil {
			return err
		}
		if key.AccountID != owner.ID || key.Revoked() {
			return fault.Missing("Key")
		}
		wasActive := key.Active()
		if err := fn(tx, &key); err != nil {
			return err
		}
		if key.Active() && !wasActive {
			if err := checkRoom(ctx, tx, owner); err != nil {
				return err
			}
		}
		return record(ctx, tx, by, what, key)
	})
	if err != nil {
		return store.Key{}, err
	}
	return key, nil
}
