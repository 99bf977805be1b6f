package docdb

import (
	"context"
	"errors"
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
	// directoryTimeout bounds a save or a ping.
	directoryTimeout = 10 * time.Second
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
	db, err := connectDirectoryDB(ctx, postgres)
	if err != nil {
		return nil, err
	}
	d := &directory{db: db}
	if err := d.load(ctx); err != nil {
		d.close()
		return nil, err
	}
	// Root is only ever in memory.
	d.users[rootName] = user{
		identity:    identity{Name: rootName},
		Credentials: credentials,
		Roles:       []roleName{adminRole(rootName)},
	}
	return d, nil
}

func connectDirectoryDB(ctx context.Context, postgres dburl.URL) (*pgxpool.Pool, error) {
	postgres.Database = directoryDB
	config, err := pgxpool.ParseConfig(postgres.Encode())
	if err != nil {
		return nil, err
	}
	config.MaxConns = 2
	// PostgreSQL may have restarted since a connection was last used.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return true }
	return pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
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

func (d *directory) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, directoryTimeout)
	defer cancel()
	return d.db.Ping(ctx)
}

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

func (d *directory) userNames() []string {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Sorted(maps.Keys(d.users))
}

func (d *directory) roleNames() []string {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Sorted(maps.Keys(d.roles))
}

// privileges is what a user may do at this moment. A user who has been dropped may do nothing.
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

// holders is the users who have been given a role.
func (d *directory) holders(name roleName) []user {
	d.mu.RLock()
	defer d.mu.RUnlock()
	var holders []user
	for _, u := range d.users {
		if slices.Contains(u.Roles, name) {
			holders = append(holders, u)
		}
	}
	return holders
}
