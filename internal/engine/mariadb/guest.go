package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// A dump needs LOCK TABLES, and EXECUTE where a view calls a function.
var guestRights = map[engine.Level]string{
	engine.Read:  "SELECT, SHOW VIEW, LOCK TABLES, EXECUTE",
	engine.Write: "SELECT, SHOW VIEW, LOCK TABLES, INSERT, UPDATE, DELETE, EXECUTE",
	engine.Full:  "ALL",
}

// Admit implements engine.Host.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	return e.run("add a login to "+t.Database, func() error {
		if err := t.ValidateGuest(g); err != nil {
			return err
		}
		user, login := account(g.User), loginOptions(engine.Tenant{Password: g.Password})
		return e.execAll(ctx, "CREATE USER IF NOT EXISTS "+user+login, "ALTER USER "+user+login, "REVOKE ALL PRIVILEGES, GRANT OPTION FROM "+user,
			"GRANT "+guestRights[g.Level]+" ON "+grantScope(t.Database)+" TO "+user)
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

func (e *Engine) guestsOf(ctx context.Context, t engine.Tenant) ([]string, error) {
	users, err := queryColumn[string](ctx, e.db, `SELECT user FROM mysql.global_priv WHERE host = '%' AND user LIKE ?`, wildcards.Replace(t.User)+"%")
	return t.Guests(users), err
}
