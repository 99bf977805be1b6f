package external

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/store"
)

// Change holds the fields of a registered database to set; nil leaves one as it is.
type Change struct {
	Name         *string
	Description  *string
	Engine       *string
	Host         *string
	Port         *int
	DatabaseName *string
	Username     *string
	Password     *string
	ReadUsername *string
	ReadPassword *string
	SSLMode      *string
	AuthSource   *string
}

// Register adds an outside database, once its logins have been tried.
func (s *Service) Register(ctx context.Context, by caller.Caller, change Change) (store.Shareable, error) {
	kind, ok := engine.ParseKind(cmp.Or(*cmp.Or(change.Engine, new("")), string(engine.Postgres)))
	if err := by.RequireAdmin(); err != nil || !ok {
		return store.Shareable{}, cmp.Or[error](err, fault.Field("engine", "The engine must be postgres, mariadb or mongo."))
	}
	r := store.Registered{ID: id.New(), Engine: kind, CreatedBy: by.Account.ID}
	r.SealedPassword, r.SealedReadPassword = s.keyring.Seal(r.ID, ""), s.keyring.Seal(r.ID, "")
	return s.save(ctx, by, r, change, audit.DatabaseRegistered, (*store.Tx).InsertRegistered)
}

// Update changes a registered database. A change to how it is reached is tried first.
func (s *Service) Update(ctx context.Context, by caller.Caller, databaseID id.ID, change Change) (store.Shareable, error) {
	r, err := s.registered(ctx, by, databaseID)
	if err != nil {
		return store.Shareable{}, err
	}
	if kind, _ := engine.ParseKind(*cmp.Or(change.Engine, new(string(r.Engine)))); kind != r.Engine {
		return store.Shareable{}, fault.Field("engine", "A database's engine cannot change. Register another.")
	}
	return s.save(ctx, by, r, change, audit.DatabaseUpdated, (*store.Tx).UpdateRegistered)
}

// Delete forgets a registered database, and so ends its grants. The database itself is untouched.
func (s *Service) Delete(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	r, err := s.registered(ctx, by, databaseID)
	if err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		return cmp.Or(tx.DeleteRegistered(ctx, r.ID), record(ctx, tx, by, audit.DatabaseDeleted, r))
	})
}

func (s *Service) registered(ctx context.Context, by caller.Caller, databaseID id.ID) (store.Registered, error) {
	db, err := s.Get(ctx, by, databaseID)
	if err := cmp.Or(by.RequireAdmin(), err); err != nil {
		return store.Registered{}, err
	}
	if !db.IsRegistered() {
		return store.Registered{}, fault.New(fault.Conflict, "Cubby provisioned this database, and only its owner manages it.")
	}
	return db.Registered, nil
}

func (s *Service) save(ctx context.Context, by caller.Caller, before store.Registered, change Change, what audit.Type,
	write func(*store.Tx, context.Context, store.Registered) error,
) (store.Shareable, error) {
	r, err := s.apply(before, change)
	if err != nil {
		return store.Shareable{}, err
	}
	if err := cmp.Or(s.try(ctx, before, r, false), s.try(ctx, before, r, true)); err != nil {
		return store.Shareable{}, err
	}
	return store.Shareable{Registered: r}, s.store.InTx(ctx, func(tx *store.Tx) error {
		return cmp.Or(write(tx, ctx, r), record(ctx, tx, by, what, r))
	})
}

func (s *Service) apply(r store.Registered, c Change) (_ store.Registered, err error) {
	line := func(check func(string, string, int) (string, error), field string, to, given *string, maxLength int) {
		text, problem := check(field, *cmp.Or(given, to), maxLength)
		*to, err = text, cmp.Or(err, problem)
	}
	line(fault.RequiredLine, "name", &r.Name, c.Name, maxNameLength)
	line(fault.Line, "description", &r.Description, c.Description, maxDescriptionLength)
	line(fault.RequiredLine, "host", &r.Host, c.Host, 253)
	line(fault.RequiredLine, "database_name", &r.DatabaseName, c.DatabaseName, maxNameLength)
	line(fault.RequiredLine, "username", &r.Username, c.Username, maxNameLength)
	line(fault.Line, "read_username", &r.ReadUsername, c.ReadUsername, maxNameLength)
	line(fault.Line, "auth_source", &r.AuthSource, c.AuthSource, maxNameLength)
	r.Port, r.SSLMode = cmp.Or(*cmp.Or(c.Port, &r.Port), r.Engine.DefaultPort()), cmp.Or(*cmp.Or(c.SSLMode, &r.SSLMode), engine.SSLModes[0])
	for sealed, password := range map[*[]byte]*string{&r.SealedPassword: c.Password, &r.SealedReadPassword: c.ReadPassword} {
		if password != nil && (len(*password) > maxPasswordLength || strings.ContainsRune(*password, 0)) {
			return r, fault.Field("password", "A password is at most %d bytes of text.", maxPasswordLength)
		} else if password != nil {
			*sealed = s.keyring.Seal(r.ID, *password)
		}
	}
	switch {
	case err != nil:
	case !dburl.IsHost(r.Host):
		err = fault.Field("host", "The host must be a name or an IP address, without a port.")
	case r.Port < 1 || r.Port > math.MaxUint16:
		err = fault.Field("port", "The port must be from 1 to 65535.")
	case !slices.Contains(engine.SSLModes, r.SSLMode):
		err = fault.Field("ssl_mode", "The ssl_mode must be one of %s.", strings.Join(engine.SSLModes, ", "))
	}
	return r, err
}

// try logs in with one of the two logins, unless nothing about it has changed.
func (s *Service) try(ctx context.Context, before, r store.Registered, readOnly bool) error {
	was, _ := Address(s.keyring, before, readOnly)
	address, err := Address(s.keyring, r, readOnly)
	if err != nil || address.Encode() == was.Encode() || readOnly && r.ReadUsername == "" {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	if err := driver.TryLogin(ctx, r.Engine, address); err != nil {
		return fault.New(fault.Invalid, "The login of %s did not work: %s", address.User, err)
	}
	return nil
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, r store.Registered) error {
	return audit.Record(ctx, tx.Queries, by, what, id.ID{}, audit.Details{DatabaseID: id.AsUUID(r.ID), Name: r.Name, Engine: r.Engine})
}
