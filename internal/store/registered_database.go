package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Registered is an outside database that an admin has made shareable.
type Registered struct {
	ID                id.ID
	Name, Description string
	Engine            engine.Kind
	Host              string
	Port              int
	// DatabaseName is the name on its server, whereas Name is the admin's label.
	DatabaseName   string
	Username       string
	SealedPassword []byte
	// ReadUsername, unless empty, is a read-only login that read grants use.
	ReadUsername       string
	SealedReadPassword []byte
	// SSLMode takes libpq's values, whatever the engine.
	SSLMode string
	// AuthSource is the database in which MongoDB keeps the logins.
	AuthSource string
	CreatedBy  id.ID
}

const registeredColumns = `id, name, description, engine, host, port, database_name, username, sealed_password,
	read_username, sealed_read_password, ssl_mode, auth_source, created_by`

const registeredValues = `$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14`

const selectRegistered = `SELECT ` + registeredColumns + ` FROM registered_databases WHERE id = $1`

// Registered finds a registered database.
func (q Queries) Registered(ctx context.Context, database id.ID) (Registered, error) {
	return one[Registered](ctx, q, "Database", selectRegistered, database)
}

// LockRegistered reads a registered database, and makes other changes to it wait.
func (t *Tx) LockRegistered(ctx context.Context, database id.ID) (Registered, error) {
	return one[Registered](ctx, t.Queries, "Database", selectRegistered+` FOR NO KEY UPDATE`, database)
}

// InsertRegistered adds a registered database.
func (t *Tx) InsertRegistered(ctx context.Context, r Registered) error {
	return t.saveRegistered(ctx, r, `INSERT INTO registered_databases (`+registeredColumns+`) VALUES (`+registeredValues+`)`)
}

// UpdateRegistered replaces a registered database that LockRegistered read.
func (t *Tx) UpdateRegistered(ctx context.Context, r Registered) error {
	return t.saveRegistered(ctx, r, `UPDATE registered_databases SET (`+registeredColumns+`) = (`+registeredValues+`) WHERE id = $1`)
}

func (t *Tx) saveRegistered(ctx context.Context, r Registered, statement string) error {
	err := t.change(ctx, "Database", statement,
		r.ID, r.Name, r.Description, r.Engine, r.Host, r.Port, r.DatabaseName, r.Username, r.SealedPassword,
		r.ReadUsername, r.SealedReadPassword, r.SSLMode, r.AuthSource, r.CreatedBy)
	if violates(err, "registered_databases_name") {
		return fault.New(fault.Conflict, "A database of that name is registered already.").On("name")
	}
	return err
}

// DeleteRegistered removes a registered database, which ends its grants.
func (t *Tx) DeleteRegistered(ctx context.Context, database id.ID) error {
	return t.change(ctx, "Database", `DELETE FROM registered_databases WHERE id = $1`, database)
}
