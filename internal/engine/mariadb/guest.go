package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// A dump needs LOCK TABLES, and EXECUTE where a view calls a function.
var guestRights = map[engine.Level]string{
	engine.Read:  "SELECT, SHOW VIEW, LOCK TABLES, EXECUTE",
	engine.Write: "SELECT, SHOW VIEW, LOCK TABLES, INSERT, UPDATE, DELETE, EXECUTE",
	engine.Full:  allRights,
}

// Admit implements engine.Host.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	return e.run("add a login to "+t.Database, func() error {
		if err := t.ValidateGuest(g); err != nil {
			return err
		}
		if err := e.putUser(ctx, engine.Tenant{User: g.User, Password: g.Password, Mode: engine.Writable}); err != nil {
			return err
		}
		if err := e.execAll(ctx, "REVOKE ALL PRIVILEGES, GRANT OPTION FROM "+account(g.User)); err != nil {
			return err
		}
		return e.grantOn(ctx, t.Database, g.User, guestRights[g.Level])
	}, g.Password)
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, _ engine.Tenant, user string) error {
	return e.run("remove "+user, func() error { return e.dropUser(ctx, user) })
}

func (e *Engine) dropUser(ctx context.Context, user string) error {
	if err := e.execAll(ctx, "DROP USER IF EXISTS "+account(user)); err != nil {
		return err
	}
	return e.kill(ctx, user)
}

// Guests implements engine.Host.
func (e *Engine) Guests(ctx context.Context, t engine.Tenant) ([]string, error) {
	return ask(e, "list the logins of "+t.Database, func() ([]string, error) { return e.guestsOf(ctx, t) })
}

func (e *Engine) guestsOf(ctx context.Context, t engine.Tenant) ([]string, error) {
	const query = `SELECT user FROM mysql.global_priv WHERE host = '%' AND user LIKE ?`
	users, err := queryColumn[string](ctx, e.db, query, wildcards.Replace(t.User)+"%")
	if err != nil {
		return nil, err
	}
	return t.Guests(users), nil
}
