package docdb

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// directoryDB has hyphens so that no tenant's database can bear its name.
	directoryDB     = `cubby-mongo-logins`
	directorySchema = `
		REVOKE ALL ON DATABASE "` + directoryDB + `" FROM PUBLIC;
		CREATE TABLE IF NOT EXISTS users (name text PRIMARY KEY, definition jsonb NOT NULL);
		CREATE TABLE IF NOT EXISTS roles (name text PRIMARY KEY, definition jsonb NOT NULL)`
	saveTimeout = 10 * time.Second
)

// directory is the users and custom roles. It is read from memory and written through to PostgreSQL.
type directory struct {
	db *pgxpool.Pool
	// editing is held from reading the state that a change depends on until it is saved.
	editing sync.Mutex

	mu    sync.RWMutex
	users map[string]user
	roles map[string]role
}

func openDirectory(ctx context.Context, postgres dburl.URL, rootPassword string) (*directory, error) {
	credentials, err := mongowire.NewCredentials(rootPassword)
	if err != nil {
		return nil, err
	}
	if err := createDirectoryDB(ctx, postgres); err != nil {
		return nil, err
	}
	postgres.Database = directoryDB
	config, err := pgxpool.ParseConfig(postgres.Encode())
	if err != nil {
		return nil, err
	}
	config.MaxConns = 2
	// PostgreSQL may have restarted since a connection was last used.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return true }
	d := &directory{}
	if d.db, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, err
	}
	if err := d.load(ctx); err != nil {
		d.close()
		return nil, err
	}
	d.users[rootName] = user{identity: identity{Name: rootName}, Credentials: credentials, Roles: []roleName{{"root", adminDB}}}
	return d, nil
}

func createDirectoryDB(ctx context.Context, postgres dburl.URL) error {
	conn, err := pgx.Connect(ctx, postgres.Encode())
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	const duplicateDatabase = "42P04"
	_, err = conn.Exec(ctx, `CREATE DATABASE "`+directoryDB+`" TEMPLATE template0`)
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == duplicateDatabase {
		return nil
	}
	return err
}

func (d *directory) load(ctx context.Context) error {
	if _, err := d.db.Exec(ctx, directorySchema); err != nil {
		return err
	}
	return d.db.QueryRow(ctx, `SELECT
		(SELECT coalesce(json_object_agg(name, definition), '{}') FROM users),
		(SELECT coalesce(json_object_agg(name, definition), '{}') FROM roles)`).Scan(&d.users, &d.roles)
}

func (d *directory) close() { d.db.Close() }

func (d *directory) user(name string) (user, bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	found, ok := d.users[name]
	return found, ok
}

func (d *directory) role(name string) (role, bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	found, ok := d.roles[name]
	return found, ok
}

func (d *directory) names() (users, roles []string) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Sorted(maps.Keys(d.users)), slices.Sorted(maps.Keys(d.roles))
}

// privileges is what a user may do now: nothing, once dropped.
func (d *directory) privileges(who identity) privileges {
	d.mu.RLock()
	defer d.mu.RUnlock()
	found := d.users[who.Name]
	if found.identity != who {
		return privileges{}
	}
	all := builtInPrivileges(found.Roles...)
	for _, name := range found.Roles {
		if custom, ok := d.roles[name.Role]; ok && name.DB == adminDB {
			all = slices.Concat(all, custom.Privileges, builtInPrivileges(custom.Roles...))
		}
	}
	return all
}

// change is a set of users and roles to save together. A nil entry is a removal.
type change struct {
	users map[string]*user
	roles map[string]*role
}

// save needs editing to be held. It outlasts ctx, so that a caller who leaves cannot part memory from disk.
func (d *directory) save(ctx context.Context, c change) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTimeout)
	defer cancel()
	var batch pgx.Batch // A batch is one transaction.
	queue(&batch, "users", c.users)
	queue(&batch, "roles", c.roles)
	if err := d.db.SendBatch(ctx, &batch).Close(); err != nil {
		return fmt.Errorf("save users and roles: %w", err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	apply(d.users, c.users)
	apply(d.roles, c.roles)
	return nil
}

func queue[T any](batch *pgx.Batch, table string, changes map[string]*T) {
	for name, definition := range changes {
		if definition == nil {
			batch.Queue(`DELETE FROM `+table+` WHERE name = $1`, name)
		} else {
			batch.Queue(`INSERT INTO `+table+` VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET definition = $2`, name, definition)
		}
	}
}

func apply[T any](entries map[string]T, changes map[string]*T) {
	for name, definition := range changes {
		if definition == nil {
			delete(entries, name)
		} else {
			entries[name] = *definition
		}
	}
}

// holders is the users who have been given a role.
func (d *directory) holders(name roleName) (holders []user) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for _, u := range d.users {
		if slices.Contains(u.Roles, name) {
			holders = append(holders, u)
		}
	}
	return holders
}
