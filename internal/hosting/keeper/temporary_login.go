package keeper

import (
	"context"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// temporaryMark is the purpose in the name of a temporary login.
	temporaryMark = 't'
	// abandonedAfter is longer than any work that a temporary login or a trial database is made for.
	abandonedAfter = 7 * time.Hour
	cleanUpTimeout = 10 * time.Second
)

// WithTemporaryLogin runs fn with a login that has the tenant's full rights, even while the
// tenant's own is locked or may not write.
func (k *Keeper) WithTemporaryLogin(ctx context.Context, target Target, fn func(engine.Access) error) error {
	guest := engine.Guest{User: target.Tenant.GuestName(temporaryMark, id.New()), Password: secret.Token(), Level: engine.Full}
	// Even an Admit that fails may have made the login.
	defer k.dismiss(ctx, target, guest.User)

	err := target.Server.Call(ctx, func(ctx context.Context) error {
		return target.Server.Engine.Admit(ctx, target.Tenant, guest)
	})
	if err != nil {
		return err
	}
	return fn(engine.Access{Database: target.DBName, User: guest.User, Password: guest.Password})
}

func (k *Keeper) dismiss(ctx context.Context, target Target, user string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
	defer cancel()
	if err := target.Server.Engine.Dismiss(ctx, target.Tenant, user); err != nil {
		k.log.WarnContext(ctx, "a temporary login was left behind", "user", user, "error", err)
	}
}

// InSession runs fn on a connection of a temporary login. What the server refuses becomes a fault that quotes it.
func (k *Keeper) InSession(ctx context.Context, target Target, fn func(engine.Session) error) error {
	return k.WithTemporaryLogin(ctx, target, func(login engine.Access) error {
		session, err := target.Server.Engine.Connect(ctx, login)
		if err != nil {
			return target.Server.Explain(err)
		}
		defer session.Close()
		return target.Server.Explain(fn(session))
	})
}

// IsTemporaryLogin reports whether a guest, as engine.ParseName gives it, came from WithTemporaryLogin.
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
	text, marked := strings.CutPrefix(guest, string(temporaryMark))
	if !marked {
		return id.ID{}, false
	}
	return id.Parse(text)
}
