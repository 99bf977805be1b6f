package mongo

import (
	"context"
	"encoding/hex"
	"errors"

	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// MongoDB cannot close a user's connections. Dropping the user logs them out, but drivers do not log
// in again, so an app would fail until it was restarted. A mode is therefore only the rights of the
// tenant's role, which open connections follow both ways. The user is dropped for a new password alone.

func tenantUser(t engine.Tenant, hasRole bool) user {
	u := user{name: t.User, password: passwordOf(t)}
	if hasRole {
		u.role = t.Database
	}
	return u
}

// passwordOf is the password that the server should have.
func passwordOf(t engine.Tenant) string {
	if t.Mode == engine.Locked {
		return lockedPassword(t)
	}
	return t.Password
}

// lockedPassword turns new logins away, and leaves open connections logged in. It need not be
// secret, since what locks a tenant is a role with no rights.
func lockedPassword(t engine.Tenant) string {
	return hex.EncodeToString(secret.Digest("locked " + t.Password))
}

// putTenantUser asks the server whether the password is new, so it needs no record that a crash could leave wrong.
func (e *Engine) putTenantUser(ctx context.Context, t engine.Tenant, hasRole bool) error {
	same, err := e.logsIn(ctx, t.User, t.Password, lockedPassword(t))
	if err != nil {
		return err
	}
	if !same {
		if err := e.evictUser(ctx, t.User); err != nil {
			return err
		}
	}
	return e.putUser(ctx, tenantUser(t, hasRole))
}

// logsIn reports whether the primary takes one of the passwords for a user.
func (e *Engine) logsIn(ctx context.Context, name string, passwords ...string) (bool, error) {
	for _, password := range passwords {
		err := e.tryLogin(ctx, name, password)
		refused, _ := errors.AsType[wire.Error](err)
		switch refused.Code {
		case authenticationFailed:
			continue
		case operationFailed:
			return true, nil // The bundled engine has taken the password, and says that the user's connections are all in use.
		}
		return err == nil, err
	}
	return false, nil
}

func (e *Engine) tryLogin(ctx context.Context, name, password string) error {
	client, err := e.logIn(name, password)
	if err != nil {
		return err
	}
	defer disconnect(client)
	return client.Ping(ctx, nil)
}
