package apikey

import (
	"cmp"
	"context"

	"github.com/cubbydb/cubby/internal/audit"
	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Request asks for a new key.
type Request struct {
	Label string
}

// Create makes a key for the caller.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (Issued, error) {
	label, err := fault.Line("label", req.Label, MaxLabelLength)
	if err := cmp.Or(mayManage(by), err); err != nil {
		return Issued{}, err
	}
	issued := issue(store.Key{ID: id.New(), AccountID: by.Account.ID, Label: label})
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, by.Account.ID)
		if err != nil {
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
