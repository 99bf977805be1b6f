package external

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/store"
)

const tryTimeout = 7 * time.Second

// Address is how the gateway reaches a registered database. With readOnly it uses the read-only
// login, if there is one.
func Address(keyring *secret.Keyring, r store.Registered, readOnly bool) (dburl.URL, error) {
	login := engine.Login{Kind: r.Engine, Host: r.Host, Port: r.Port, Database: r.DatabaseName, User: r.Username}
	sealed := r.SealedPassword
	if readOnly && r.ReadUsername != "" {
		login.User = r.ReadUsername
		sealed = r.SealedReadPassword
	}
	password, err := keyring.Open(r.ID, sealed)
	if err != nil {
		return dburl.URL{}, err
	}
	login.Password = password
	return login.ExternalURL(engine.External{SSLMode: r.SSLMode, AuthSource: r.AuthSource}), nil
}

// tryLogins logs in with the full login, and then with the read-only one if there is one.
func (s *Service) tryLogins(ctx context.Context, before, after store.Registered) error {
	if err := s.tryLogin(ctx, before, after, false); err != nil {
		return err
	}
	if after.ReadUsername == "" {
		return nil
	}
	return s.tryLogin(ctx, before, after, true)
}

// tryLogin skips a login that has not changed, so that a database can be renamed while it is down.
func (s *Service) tryLogin(ctx context.Context, before, after store.Registered, readOnly bool) error {
	address, err := Address(s.keyring, after, readOnly)
	if err != nil {
		return err
	}
	previous, _ := Address(s.keyring, before, readOnly) // One that cannot be read counts as changed.
	if address.Encode() == previous.Encode() {
		return nil
	}

	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	if err := driver.TryLogin(ctx, after.Engine, address); err != nil {
		return fault.New(fault.Invalid, "The login of %s did not work: %s", address.User, err)
	}
	return nil
}
