package store

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Registered is an outside database that an admin has made shareable.
type Registered struct {
	ID                 id.ID
	Name, Description  string
	Engine             engine.Kind
	Host               string
	Port               int
	DatabaseName       string
	Username           string
	SealedPassword     []byte
	ReadUsername       string
	SealedReadPassword []byte
	SSLMode            string
	AuthSource         string
	CreatedBy          id.ID
}

const registeredColumns = `id, name, description, engine, host, port, database_name, username, sealed_password,
	read_username, sealed_read_password, ssl_mode, auth_source, created_by`

// InsertRegistered adds a registered database.
func (t *Tx) InsertRegistered(ctx context.Context, r Registered) error {
	return t.saveRegistered(ctx, r, `INSERT INTO registered_databases (`+registeredColumns+`) VALUES (%s)`)
}

// UpdateRegistered replaces a registered database.
func (t *Tx) UpdateRegistered(ctx context.Context, r Registered) error {
	return t.saveRegistered(ctx, r, `UPDATE registered_databases SET (`+registeredColumns+`) = (%s) WHERE id = $1`)
}

func (t *Tx) saveRegistered(ctx context.Context, r Registered, statement string) error {
	err := t.change(ctx, "Database", fmt.Sprintf(statement, "$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14"),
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

// Shareable is a database of either kind. A provisioned one has an owner and a server, and no
// address or secrets here.
type Shareable struct {
	Registered
	OwnerID, ServerID, ProjectID id.ID
}

// IsRegistered reports whether the database is an outside one.
func (s Shareable) IsRegistered() bool { return s.OwnerID.IsZero() }

// ShareableFilter picks databases. A zero field matches any.
type ShareableFilter struct {
	ID, Project id.ID
	// KnownTo is an account that owns the database or has an active grant on it.
	KnownTo id.ID
	Page
}

// Shareables lists databases of both kinds, the registered ones first.
func (q Queries) Shareables(ctx context.Context, f ShareableFilter) ([]Shareable, error) {
	var w where
	w.id("id", f.ID)
	w.id("project_id", f.Project)
	if !f.KnownTo.IsZero() {
		account := w.arg(f.KnownTo)
		w.holds(`id = ANY (ARRAY(SELECT id FROM databases WHERE account_id = ` + account +
			` UNION SELECT database_id FROM grants g WHERE user_id = ` + account + ` AND ` + inWindow + `))`)
	}
	return many[Shareable](ctx, q, `
		SELECT * FROM (
			SELECT `+registeredColumns+`, NULL::uuid AS owner_id, NULL::uuid, NULL::uuid AS project_id FROM registered_databases
			UNION ALL
			SELECT id, name, '', engine, '', 0, db_name, db_user, NULL, '', NULL, '', '', account_id, account_id, server_id, project_id
			FROM databases d WHERE `+visible+`
		) shareable`+w.paged("owner_id IS NOT NULL, id", f.Page), w.args...)
}

// Shareable finds a database of either kind.
func (q Queries) Shareable(ctx context.Context, f ShareableFilter) (Shareable, error) {
	f.Page = Page{Limit: 1}
	found, err := q.Shareables(ctx, f)
	return first(found, err, f.ID, "Database")
}
