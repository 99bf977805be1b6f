package caller

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Again gives the caller as it is now, for work that has outlasted the check of its request. It fails
// if the key or the session has ended meanwhile.
func (c Caller) Again(ctx context.Context, q store.Queries) (Caller, error) {
	if c.Session != nil {
		live, err := q.SessionIsLive(ctx, c.Session.ID)
		if err != nil {
			return Caller{}, err
		}
		if !live {
			return Caller{}, fault.New(fault.Unauthenticated, "Your login has ended meanwhile. Log in again.")
		}
	}
	now, err := Of(ctx, q, c.Account.ID, c.KeyDigest())
	if err != nil {
		return Caller{}, err
	}
	now.Session = c.Session
	now.Address = c.Address
	return now, nil
}

// KeyDigest stands for the caller's key, and is nil without one. It changes when the key is rotated.
func (c Caller) KeyDigest() []byte {
	if c.Key == nil {
		return nil
	}
	return c.Key.Digest
}

// Of gives an account as a caller, by a key unless its digest is nil. It fails if that key has ended.
func Of(ctx context.Context, q store.Queries, account id.ID, keyDigest []byte) (Caller, error) {
	if keyDigest == nil {
		owner, err := q.Account(ctx, account)
		return Caller{Account: owner}, err
	}
	held, err := q.KeyByDigest(ctx, keyDigest)
	if fault.Unless(err, fault.NotFound) != nil {
		return Caller{}, err
	}
	if err != nil || !held.Active() {
		const message = "The API key that began this has since been deleted, rotated or disabled, or has expired."
		return Caller{}, fault.New(fault.Unauthenticated, message).With(fault.CodeBadKey)
	}
	return Caller{Account: held.Account, Key: &held.Key}, nil
}
