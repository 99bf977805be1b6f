package apikey

import (
	"cmp"
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const maxLifetime = 100 * 365 * 24 * time.Hour

// Request asks for a new key. Made by another key, it takes that key's project and expiry unless
// it names its own.
type Request struct {
	Label string
	// NameRequired refuses an empty label, which the access API calls a name.
	NameRequired bool
	Scopes       []store.Scope
	ProjectID    id.ID
	ExpiresAt    *time.Time
}

func (req Request) key(by caller.Caller) (store.Key, error) {
	label, labelErr := fault.Line("label", req.Label, MaxLabelLength)
	if req.NameRequired {
		label, labelErr = fault.RequiredLine("name", req.Label, MaxLabelLength)
	}
	scopes, scopeErr := cleanScopes(req.Scopes)
	project, projectErr := by.ChooseProject(req.ProjectID)
	if err := cmp.Or(by.RequireScope(store.ScopeManageKeys), labelErr, scopeErr, projectErr); err != nil {
		return store.Key{}, err
	}
	key := store.Key{ID: id.New(), AccountID: by.Account.ID, Label: label, Scopes: scopes, ProjectID: project, ExpiresAt: req.ExpiresAt}
	if key.ExpiresAt == nil && by.Key != nil {
		key.ExpiresAt = by.Key.ExpiresAt
	}
	if key.Expired() || key.ExpiresAt != nil && time.Until(*key.ExpiresAt) > maxLifetime {
		return store.Key{}, fault.Field("expires", "The expiry must be in the future, and within 100 years.")
	}
	return key, checkWithin(by, key)
}

// Create makes a key for the caller.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (Issued, error) {
	key, err := req.key(by)
	if err != nil {
		return Issued{}, err
	}
	issued := issue(key)
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, by.Account.ID)
		if err != nil {
			return err
		}
		if err := tx.CheckProject(ctx, owner.ID, key.ProjectID); err != nil {
			return err
		}
		if issued.Key, err = tx.InsertKey(ctx, issued.Key); err != nil {
			return err
		}
		if err := checkRoom(ctx, tx, owner); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.KeyCreated, issued.Key)
	})
	return issued, err
}
