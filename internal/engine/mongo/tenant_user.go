package mongo

import (
	"context"
	"encoding/hex"
	"errors"
	"time"

	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// MongoDB cannot close a user's connections. Dropping the user logs them out, but drivers do not log
// in again, so an app would fail until it was restarted. A mode is therefore only the rights of the
// tenant's role, which open connections follow both ways. The user is dropped for a new password alone.

// loginTimeout leaves the caller time to end the tenant's work, on a server that takes no more connections.
const loginTimeout = selectionTimeout + time.Second

// processKey is for a tenant that has no LockKeys.
var processKey = secret.NewKey()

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
		return lockedPasswords(t)[0]
	}
	return t.Password
}

// lockedPasswords turn new logins away, and leave open connections logged in. They are secret, since
// some commands need no rights. The first is the one to set, and an earlier lock may have set another.
func lockedPasswords(t engine.Tenant) []string {
	keys := t.LockKeys
	if len(keys) == 0 {
		keys = []secret.Key{processKey}
	}
	var passwords []string
	for _, key := range keys {
		passwords = append(passwords, hex.EncodeToString(key.Derive(t.Password)))
	}
	return passwords
}

// putTenantUser asks the server whether the password is new, so it needs no record that a crash could leave wrong.
func (e *Engine) putTenantUser(ctx context.Context, t engine.Tenant, hasRole bool) error {
	same, err := e.hasPassword(ctx, t.User, append([]string{t.Password}, lockedPasswords(t)...)...)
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

// hasPassword asks twice before it says no, since a primary that is stepping down refuses a right password too.
func (e *Engine) hasPassword(ctx context.Context, name string, passwords ...string) (bool, error) {
	accepted, err := e.logsIn(ctx, name, passwords...)
	if err != nil || accepted {
		return accepted, err
	}
	// This also waits for a primary that can read its users.
	exists, err := e.userExists(ctx, name)
	if err != nil || !exists {
		return false, err
	}
	return e.logsIn(ctx, name, passwords...)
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
	ctx, cancel := context.WithTimeout(ctx, loginTimeout)
	defer cancel()
	return client.Ping(ctx, nil)
}
