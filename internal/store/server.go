package store

import (
	"cmp"
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Server is an engine server's record.
type Server struct {
	ID     id.ID
	Engine engine.Kind
	// Configured servers take their address from the settings, and have no SealedURL.
	Configured bool
	Name       string
	// SealedURL is the admin URL, encrypted.
	SealedURL []byte
	// PublicHost and PublicPort go into connection strings. Left empty, they are those of the URL.
	PublicHost string
	PublicPort int
	// Capacity is how many databases the server may hold.
	Capacity int
	// A draining server gets no new databases.
	Draining  bool
	CreatedAt time.Time
	// Databases is counted only where a function says so.
	Databases int
}

const (
	serverColumns       = `id, engine, configured, name, sealed_url, public_host, public_port, capacity, draining, created_at`
	selectCountedServer = `SELECT ` + serverColumns + `, (SELECT count(*) FROM databases WHERE server_id = s.id) FROM servers s `
)

// Title is the server's name, or else its engine's.
func (s Server) Title() string { return cmp.Or(s.Name, s.Engine.Title()) }

// ConfiguredServer gives the id of the server that the settings name for an engine, making its
// row the first time.
func (q Queries) ConfiguredServer(ctx context.Context, kind engine.Kind) (id.ID, error) {
	return value[id.ID](ctx, q, `
		INSERT INTO servers (id, engine, configured) VALUES ($1, $2, true)
		ON CONFLICT (engine) WHERE configured DO UPDATE SET configured = true RETURNING id`, id.New(), kind)
}

// Servers lists every server, oldest first.
func (q Queries) Servers(ctx context.Context) ([]Server, error) {
	return many[Server](ctx, q, `SELECT `+serverColumns+`, 0 FROM servers ORDER BY id`)
}

// CountedServers is Servers with their databases counted.
func (q Queries) CountedServers(ctx context.Context) ([]Server, error) {
	return many[Server](ctx, q, selectCountedServer+`ORDER BY id`)
}

// LockServers makes placements on an engine take turns, and gives its servers, counted.
func (t *Tx) LockServers(ctx context.Context, kind engine.Kind) ([]Server, error) {
	// The count needs a statement of its own. One that had to wait for the lock would not see the
	// database that the lock's holder added.
	if err := t.exec(ctx, `SELECT FROM servers WHERE engine = $1 ORDER BY id FOR NO KEY UPDATE`, kind); err != nil {
		return nil, err
	}
	return many[Server](ctx, t.Queries, selectCountedServer+`WHERE engine = $1 ORDER BY id`, kind)
}

// LockServer reads a server, counted, and holds off placements on it.
func (t *Tx) LockServer(ctx context.Context, server id.ID) (Server, error) {
	if err := t.exec(ctx, `SELECT FROM servers WHERE id = $1 FOR UPDATE`, server); err != nil {
		return Server{}, err
	}
	return one[Server](ctx, t.Queries, "Server", selectCountedServer+`WHERE id = $1`, server)
}

// LockServerAddresses makes transactions that give a server an address take turns, and lists every server.
func (t *Tx) LockServerAddresses(ctx context.Context) ([]Server, error) {
	if err := t.exec(ctx, `SELECT pg_advisory_xact_lock(hashtext('cubby server addresses'), 0)`); err != nil {
		return nil, err
	}
	return t.Servers(ctx)
}

// SaveServer adds a server, or writes back one that LockServer read.
func (t *Tx) SaveServer(ctx context.Context, s Server) error {
	return t.exec(ctx, `
		INSERT INTO servers (id, engine, configured, name, sealed_url, public_host, public_port, capacity, draining)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
		ON CONFLICT (id) DO UPDATE
		SET name = $4, sealed_url = $5, public_host = $6, public_port = $7, capacity = $8, draining = $9`,
		s.ID, s.Engine, s.Configured, s.Name, s.SealedURL, s.PublicHost, s.PublicPort, s.Capacity, s.Draining)
}

// ForgetDatabasesOn removes the records of a server's databases, and gives what they were.
func (t *Tx) ForgetDatabasesOn(ctx context.Context, server id.ID) ([]Database, error) {
	forgotten, err := t.DatabasesOn(ctx, server)
	if err != nil {
		return nil, err
	}
	if err := t.exec(ctx, `DELETE FROM databases WHERE server_id = $1`, server); err != nil {
		return nil, err
	}
	return forgotten, nil
}

// DeleteServer removes a server that has no databases.
func (t *Tx) DeleteServer(ctx context.Context, server id.ID) error {
	return t.change(ctx, "Server", `DELETE FROM servers WHERE id = $1`, server)
}

// ServersOfDatabases lists the servers that hold any of the named databases.
func (q Queries) ServersOfDatabases(ctx context.Context, names []string) ([]id.ID, error) {
	return values[id.ID](ctx, q, `SELECT DISTINCT server_id FROM databases WHERE db_name = ANY ($1)`, names)
}
