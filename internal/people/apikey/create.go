package apikey

import (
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

// Create makes a key for the caller.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (Issued, error) {
	if err := by.RequireScope(store.ScopeManageKeys); err != nil {
		return Issued{}, err
	}
	key, err := req.key(by)
	if err != nil {
		return Issued{}, err
	}
	if err := checkWithin(by, key); err != nil {
		return Issued{}, err
	}
	issued := issue(key)
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		issued.Key, err = insert(ctx, tx, by, issued.Key)
		return err
	})
	if err != nil {
		return Issued{}, err
	}
	return issued, nil
}

func insert(ctx context.Context, tx *store.Tx, by caller.Caller, key store.Key) (store.Key, error) {
	owner, err := tx.LockAccount(ctx, by.Account.ID)
	if err != nil {
		return store.Key{}, err
	}
	if err := tx.CheckProject(ctx, owner.ID, key.ProjectID); err != nil {
		return store.Key{}, err
	}
	key, err = tx.InsertKey(ctx, key)
	if err != nil {
		return store.Key{}, err
	}
	if err := checkRoom(ctx, tx, owner); err != nil {
		return store.Key{}, err
	}
	return key, record(ctx, tx, by, audit.KeyCreated, key)
}

// key checks the request, and gives the key that it describes, as yet without a value.
func (req Request) key(by caller.Caller) (store.Key, error) {
	label, err := req.cleanLabel()
	if err != nil {
		return store.Key{}, err
	}
	scopes, err := cleanScopes(req.Scopes)
	if err != nil {
		return store.Key{}, err
	}
	project, err := by.ChooseProject(req.ProjectID)
	if err != nil {
		return store.Key{}, err
	}
	key := store.Key{
		ID:        id.New(),
		AccountID: by.Account.ID,
		Label:     label,
		Scopes:    scopes,
		ProjectID: project,
		ExpiresAt: req.ExpiresAt,
	}
	if key.ExpiresAt == nil && by.Key != nil {
		key.ExpiresAt = by.Key.ExpiresAt
	}
	tooLate := key.ExpiresAt != nil && time.Until(*key.ExpiresAt) > maxLifetime
	if key.Expired() || tooLate {
		return store.Key{}, fault.Field("expires", "The expiry must be in the future, and within 100 years.")
	}
	return key, nil
}

func (req Request) cleanLabel() (string, error) {
	if req.NameRequired {
		return fault.RequiredLine("name", req.Label, MaxLabelLength)
	}
	return fault.Line("label", req.Label, MaxLabelLength)
}
