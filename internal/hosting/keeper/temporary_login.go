package keeper

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// abandonedAfter is longer than any work that a temporary login or a trial database is made for.
	abandonedAfter = 7 * time.Hour
	cleanUpTimeout = 10 * time.Second
)

// Purpose is the letter in a temporary login's name, which decides what ends it.
type Purpose byte

const (
	// ForOwner does what an owner asked for. Any cut-off ends it.
	ForOwner Purpose = 't'
	// ForDump only reads, for a backup or a clone. It outlasts a rotate and a suspension.
	ForDump Purpose = 'b'
)

// WithTemporaryLogin runs fn with a login that has the tenant's full rights, even while the
// tenant's own is locked or may not write.
func (k *Keeper) WithTemporaryLogin(ctx context.Context, target Target, fn func(engine.Access) error) error {
	return k.withLogin(ctx, target, target.Tenant.GuestName(byte(ForOwner), id.New()), fn)
}

// WithAttemptLogin is WithTemporaryLogin for an attempt at an operation. It first ends the login of
// the attempt before, which may still be at work on the server.
func (k *Keeper) WithAttemptLogin(
	ctx context.Context, op store.Operation, target Target, purpose Purpose, fn func(engine.Access) error,
) error {
	if err := k.EndAttemptLogin(ctx, op, target); err != nil {
		return err
	}
	user := target.Tenant.GuestName(byte(purpose), id.New())
	if err := k.store.SetOperationLogin(ctx, op.ID, user); err != nil {
		return err
	}
	return k.withLogin(ctx, target, user, fn)
}

// EndAttemptLogin ends the login that an operation last made in a database, if there is one.
func (k *Keeper) EndAttemptLogin(ctx context.Context, op store.Operation, target Target) error {
	if !target.Tenant.HasGuest(op.Login) {
		return nil
	}
	return target.Server.Call(ctx, func(ctx context.Context) error {
		return target.Server.Engine.Dismiss(ctx, target.Tenant, op.Login)
	})
}

func (k *Keeper) withLogin(ctx context.Context, target Target, user string, fn func(engine.Access) error) error {
	guest := engine.Guest{User: user, Password: secret.Token(), Level: engine.Full}
	// Even an Admit that fails may have made the login.
	defer k.dismiss(ctx, target, user)

	// Under the database's lock, the login is either refused here or found by the next cut-off.
	err := k.WhileLocked(ctx, target.ID, func(ctx context.Context, now Target) error {
		if err := CheckNotCutOff(target.Database, now.Database); err != nil {
			return err
		}
		return now.Server.Engine.Admit(ctx, now.Tenant, guest)
	})
	if err != nil {
		return err
	}
	failure := fn(engine.Access{Database: target.DBName, User: user, Password: guest.Password})
	return k.explainCutOff(ctx, target, failure)
}

// explainCutOff gives the likely reason for a lost connection, in place of blaming the server.
func (k *Keeper) explainCutOff(ctx context.Context, target Target, failure error) error {
	if failure == nil {
		return nil
	}
	now, err := k.store.Database(ctx, target.ID)
	if err == nil && now.CutoffRevision != target.CutoffRevision {
		return cutOffMeanwhile()
	}
	return failure
}

// InSession runs fn on a connection of a temporary login. What the server refuses becomes a fault that quotes it.
func (k *Keeper) InSession(ctx context.Context, target Target, fn func(engine.Session) error) error {
	return k.WithTemporaryLogin(ctx, target, func(login engine.Access) error { return target.Connected(ctx, login, fn) })
}

// IsTemporaryLogin reports whether a guest, as engine.ParseName gives it, is a temporary login.
func IsTemporaryLogin(guest string) bool {
	_, ok := temporaryLoginID(guest)
	return ok
}

// IsAbandonedLogin reports whether a guest is a temporary login whose work must have ended long ago.
func IsAbandonedLogin(guest string) bool {
	made, ok := temporaryLoginID(guest)
	return ok && time.Since(made.Time()) > abandonedAfter
}

func temporaryLoginID(guest string) (id.ID, bool) {
	if guest == "" || (Purpose(guest[0]) != ForOwner && Purpose(guest[0]) != ForDump) {
		return id.ID{}, false
	}
	return id.Parse(guest[1:])
}

// purposeOf gives the letter in a guest's whole name. A grant's login has one that is no Purpose.
func purposeOf(user string) Purpose {
	_, guest, _ := engine.ParseName(user)
	if guest == "" {
		return 0
	}
	return Purpose(guest[0])
}
