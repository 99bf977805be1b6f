package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/id"
)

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
	// KnownTo is an account that owns the database or has a current grant on it.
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
		w.holds(`id = ANY (ARRAY(
			SELECT id FROM databases WHERE account_id = ` + account + `
			UNION
			SELECT database_id FROM grants g WHERE user_id = ` + account + ` AND ` + grantIsCurrent + `))`)
	}
	return many[Shareable](ctx, q, `
		SELECT * FROM (
			SELECT `+registeredColumns+`, NULL::uuid AS owner_id, NULL::uuid, NULL::uuid AS project_id
			FROM registered_databases
			UNION ALL
			SELECT id, name, '', engine, '', 0, db_name, db_user, NULL, '', NULL, '', '', account_id,
				account_id, server_id, project_id
			FROM databases d WHERE `+visible+`
		) shareable`+w.paged("owner_id IS NOT NULL, id", f.Page), w.args...)
}

// Shareable finds a database of either kind.
func (q Queries) Shareable(ctx context.Context, f ShareableFilter) (Shareable, error) {
	f.Page = Page{Limit: 1}
	found, err := q.Shareables(ctx, f)
	if err != nil {
		return Shareable{}, err
	}
	return first(found, f.ID, "Database")
}

// HasShared reports whether an account owns a database, or has grants on one that it owned.
func (q Queries) HasShared(ctx context.Context, account id.ID) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM databases WHERE account_id = $1)
			OR EXISTS (SELECT FROM grants WHERE owner_id = $1 AND NOT registered)`, account)
}
