package mariadb

import (
	"context"
	"crypto/sha1"
	"fmt"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

const allRights = "ALL"

// Together these are a database's ALL PRIVILEGES in MariaDB 10, and all that a tenant needs.
// NoGrowth takes away the first list, and leaves the second.
var (
	growthRights = []string{
		"INSERT", "UPDATE", "CREATE", "ALTER", "INDEX", "CREATE TEMPORARY TABLES", "CREATE VIEW", "CREATE ROUTINE",
	}
	// A dump needs TRIGGER and EVENT to list them.
	keptRights = []string{
		"SELECT", "DELETE", "DROP", "REFERENCES", "LOCK TABLES", "EXECUTE", "SHOW VIEW", "ALTER ROUTINE",
		"EVENT", "TRIGGER", "DELETE HISTORY",
	}
)

// Apply implements engine.Engine.
func (e *Engine) Apply(ctx context.Context, t engine.Tenant) error {
	return e.run("update "+t.Database, func() error {
		if err := t.Validate(); err != nil {
			return err
		}
		// The user is updated even without its database: a tenant that has dropped that can make it again.
		if err := e.convergeUser(ctx, t); err != nil {
			return err
		}
		return e.requireDatabase(ctx, t.Database)
	}, t.Password)
}

func (e *Engine) convergeUser(ctx context.Context, t engine.Tenant) error {
	if err := e.putUser(ctx, t); err != nil {
		return err
	}
	if err := e.revokeStrayGrants(ctx, t); err != nil {
		return err
	}
	return e.setRights(ctx, t)
}

// putUser makes a user if it is missing, and sets its password, its connection limit and its lock.
func (e *Engine) putUser(ctx context.Context, t engine.Tenant) error {
	lock := "UNLOCK"
	if t.Mode == engine.Locked {
		lock = "LOCK"
	}
	login := fmt.Sprintf("%s IDENTIFIED BY PASSWORD '%s' WITH MAX_USER_CONNECTIONS %d ACCOUNT %s PASSWORD EXPIRE NEVER",
		account(t.User), passwordHash(t.Password), t.ConnectionLimit(), lock)
	return e.execAll(ctx, "CREATE USER IF NOT EXISTS "+login, "ALTER USER "+login)
}

// passwordHash is what the server stores. A plain password could reach the server's logs.
func passwordHash(password string) string {
	once := sha1.Sum([]byte(password))
	return fmt.Sprintf("*%X", sha1.Sum(once[:]))
}

// setRights gives a user its mode's rights. At no step does it hold extra rights or lack any, since
// a session keeps those that it found when it connected. A locked user gets the rights of NoGrowth,
// because its events still run.
func (e *Engine) setRights(ctx context.Context, t engine.Tenant) error {
	if t.Mode == engine.Writable {
		return e.grantOn(ctx, t.Database, t.User, allRights)
	}
	if err := e.grantOn(ctx, t.Database, t.User, strings.Join(keptRights, ", ")); err != nil {
		return err
	}
	revoke := fmt.Sprintf("REVOKE %s ON %s FROM %s", strings.Join(growthRights, ", "), grantScope(t.Database), account(t.User))
	return e.execAll(ctx, revoke)
}

// grantOn gives a user rights on a database. ALL grows with the server's version, as by SHOW CREATE ROUTINE
// in 11.3, and an admin's own rights may not have. Such an admin gives those that Check asks of it.
func (e *Engine) grantOn(ctx context.Context, database, user, rights string) error {
	target := " ON " + grantScope(database) + " TO " + account(user)
	err := e.execAll(ctx, "GRANT "+rights+target)
	if rights == allRights && hasNumber(err, databaseDenied) {
		return e.execAll(ctx, "GRANT "+strings.Join(slices.Concat(growthRights, keptRights), ", ")+target)
	}
	return err
}

// revokeStrayGrants strips a user that holds anything besides its own database.
func (e *Engine) revokeStrayGrants(ctx context.Context, t engine.Tenant) error {
	grants, err := e.showGrants(ctx, account(t.User))
	if err != nil || !hasStrayGrant(grants, t.Database) {
		return err
	}
	return e.execAll(ctx, "REVOKE ALL PRIVILEGES, GRANT OPTION FROM "+account(t.User))
}

func hasStrayGrant(grants []grant, database string) bool {
	return slices.ContainsFunc(grants, func(g grant) bool {
		onlyLogsIn := g.scope == globalScope && g.rights[0] == "USAGE"
		expected := onlyLogsIn || g.scope == grantScope(database)
		return g.grantable || !expected
	})
}
