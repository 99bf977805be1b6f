package backup

import (
	"context"
	"io"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// A database takes one upload at a time, or parallel ones could fill the disk. The claim lasts only
// while bytes keep coming, so neither a client that stalls nor a replica that dies keeps others out.
const (
	claimLasts   = 15 * time.Second
	claimRenewal = 3 * time.Second
)

// claimedUpload reads a dump for as long as it has the claim, and its caller may still import.
type claimedUpload struct {
	ctx   context.Context
	store *store.Store
	by    caller.Caller
	// into is the database as it was when the upload began.
	into    store.Database
	id      id.ID
	body    io.Reader
	renewed time.Time
}

func (u *claimedUpload) Read(b []byte) (int, error) {
	n, outcome := u.body.Read(b)
	if time.Since(u.renewed) > claimRenewal {
		if err := u.renew(); err != nil {
			return 0, err
		}
	}
	return n, outcome
}

func (u *claimedUpload) renew() error {
	ctx, cancel := context.WithTimeout(u.ctx, storeTimeout)
	defer cancel()
	if err := u.checkStillAllowed(ctx, u.store.Queries); err != nil {
		return err
	}
	claimed, err := u.store.ClaimUpload(ctx, u.into.ID, u.id, claimLasts)
	if err != nil {
		return err
	}
	if !claimed {
		return fault.New(fault.Conflict, "Another dump is being uploaded to this database. Wait for that import to finish.")
	}
	u.renewed = time.Now()
	return nil
}

func (u *claimedUpload) checkStillAllowed(ctx context.Context, q store.Queries) error {
	by, err := u.by.Again(ctx, q)
	if err != nil {
		return err
	}
	now, err := keeper.Owned(ctx, q, by, u.into.ID, store.ScopeWrite)
	if err != nil {
		return err
	}
	return keeper.CheckNotCutOff(u.into, now)
}

func (u *claimedUpload) release() {
	ctx, cancel := context.WithTimeout(u.ctx, storeTimeout)
	defer cancel()
	_ = u.store.ReleaseUpload(ctx, u.into.ID, u.id) // Failing that, it lapses.
}
