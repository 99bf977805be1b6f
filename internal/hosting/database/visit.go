package database

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

const dismissTimeout = 10 * time.Second

// visitorMark is the purpose in the name of a temporary login.
const visitorMark = 't'

// Visit runs fn with a temporary login that has the tenant's full rights, even while the tenant's
// own is locked or may not write.
func (s *Service) Visit(ctx context.Context, target Target, fn func(engine.Access) error) error {
	guest := engine.Guest{User: target.Tenant.GuestName(visitorMark, id.New()), Password: secret.Token(), Level: engine.Full}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), dismissTimeout)
		defer cancel()
		if err := target.Server.Engine.Dismiss(ctx, target.Tenant, guest.User); err != nil {
			s.log.WarnContext(ctx, "a temporary login was left behind", "user", guest.User, "error", err)
		}
	}()
	err := target.Server.Call(ctx, func(ctx context.Context) error { return target.Server.Engine.Admit(ctx, target.Tenant, guest) })
	if err != nil {
		return err
	}
	return fn(engine.Access{Database: target.DBName, User: guest.User, Password: guest.Password})
}

// InSession is Visit with a connection. What the server refuses becomes a fault that quotes it.
func (s *Service) InSession(ctx context.Context, target Target, fn func(engine.Session) error) error {
	return s.Visit(ctx, target, func(guest engine.Access) error {
		session, err := target.Server.Engine.Connect(ctx, guest)
		if err == nil {
			defer session.Close()
			err = fn(session)
		}
		return target.Server.Explain(err)
	})
}

// Tables lists a database's tables, the largest first.
func (t Target) Tables(ctx context.Context) (tables []engine.Table, err error) {
	err = t.Server.Call(ctx, func(ctx context.Context) error {
		tables, err = t.Server.Engine.Tables(ctx, t.DBName)
		return err
	})
	slices.SortFunc(tables, func(a, b engine.Table) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Label(), b.Label()))
	})
	return tables, err
}

// Table finds a table, so that a name that a person sent is known to be one.
func (t Target) Table(ctx context.Context, asked engine.Table) (engine.Table, error) {
	tables, err := t.Tables(ctx)
	for _, table := range tables {
		if table.Schema == asked.Schema && table.Name == asked.Name {
			return table, nil
		}
	}
	return engine.Table{}, cmp.Or[error](err, fault.Missing("Table"))
}
