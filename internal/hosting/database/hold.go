package database

import (
	"cmp"
	"context"
	"encoding/hex"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// A database is held while Cubby loads it. Its user then has every right and a password that
// nobody else knows, so what is loaded belongs to the tenant and the owner is locked out.

// Busy is the refusal for what cannot be done to a held database.
func Busy() error {
	return fault.New(fault.Conflict, "This database is being loaded. Wait for that to finish.")
}

func heldPassword(password string, hold id.ID) string {
	return hex.EncodeToString(secret.Digest(password + hold.String()))[:32]
}

// Hold holds a database, and gives it as it then is.
func (s *Service) Hold(ctx context.Context, databaseID id.ID) (Target, error) {
	row, err := s.store.Database(ctx, databaseID)
	if err == nil {
		err = s.setHold(ctx, databaseID, cmp.Or(row.Hold, id.New()), nil)
	}
	if err = cmp.Or(err, s.Converge(ctx, databaseID)); err != nil {
		return Target{}, err
	}
	return s.OpenForJob(ctx, databaseID)
}

// Release lets the owner back in, in one transaction with also.
func (s *Service) Release(ctx context.Context, databaseID id.ID, also func(*store.Tx) error) error {
	err := s.setHold(ctx, databaseID, id.ID{}, also)
	if err == nil {
		s.ConvergeNow(ctx, databaseID)
	}
	return err
}

func (s *Service) setHold(ctx context.Context, databaseID, hold id.ID, also func(*store.Tx) error) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		err := cmp.Or(tx.SetHold(ctx, databaseID, hold), enqueue(ctx, tx, databaseID))
		if err == nil && also != nil {
			err = also(tx)
		}
		return err
	})
}

// Wipe makes a held database empty.
func (s *Service) Wipe(ctx context.Context, databaseID id.ID) error {
	return s.WhileLocked(ctx, databaseID, func(ctx context.Context, target Target) error {
		if target.Deleted || target.Hold.IsZero() {
			return fault.Missing("Database")
		}
		if err := target.Server.Engine.Drop(ctx, target.Tenant); err != nil {
			return err
		}
		return target.Server.Create(ctx, target.Tenant)
	})
}

// InTrial runs fn on a hidden database beside another, and drops it afterwards. If Cubby dies
// first, it expires.
func (s *Service) InTrial(ctx context.Context, beside store.Database, fn func(Target) error) error {
	row := store.Database{
		ID: id.New(), AccountID: beside.AccountID, ServerID: beside.ServerID, Engine: beside.Engine,
		Hidden: true, Hold: id.New(), ExpiresAt: new(time.Now().Add(visitLifetime)),
	}
	// A slug of its own leaves no gap in the owner's numbers.
	row.Name, row.SealedPassword = "trial "+row.ID.String(), s.keyring.Seal(row.ID, secret.Token())
	row.DBName, row.DBUser = row.Engine.Names(strings.ToLower(secret.Token()[:10]), 1)
	if err := s.store.InsertDatabase(ctx, row); err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), dismissTimeout)
		defer cancel()
		_ = s.Delete(ctx, caller.Caller{}, row, nil) // Failing that, it expires.
	}()
	target, err := s.Hold(ctx, row.ID)
	if err != nil {
		return err
	}
	return fn(target)
}

// Access is the tenant's own login.
func (t Target) Access() engine.Access {
	return engine.Access{Database: t.DBName, User: t.DBUser, Password: t.Tenant.Password}
}
