package store

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

// Project groups an account's databases, and bounds what a key sees.
type Project struct {
	ID        id.ID
	AccountID id.ID
	Name      string
}

const selectProjects = `SELECT id, account_id, name FROM projects `

// Project finds one of an account's projects.
func (q Queries) Project(ctx context.Context, account, project id.ID) (Project, error) {
	return one[Project](ctx, q, "Project", selectProjects+`WHERE account_id = $1 AND id = $2`, account, project)
}

// CheckProject fails unless project is zero or the account's. Call it under the account's lock, so
// that the project cannot be deleted before the transaction ends.
func (t *Tx) CheckProject(ctx context.Context, account, project id.ID) error {
	if project.IsZero() {
		return nil
	}
	_, err := t.Project(ctx, account, project)
	return err
}

// Projects lists an account's projects by name.
func (q Queries) Projects(ctx context.Context, account id.ID) ([]Project, error) {
	return many[Project](ctx, q, selectProjects+`WHERE account_id = $1 ORDER BY lower(name)`, account)
}

// SaveProject adds a project, or renames it.
func (t *Tx) SaveProject(ctx context.Context, p Project) error {
	err := t.exec(ctx, `
		INSERT INTO projects (id, account_id, name) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET name = excluded.name`, p.ID, p.AccountID, p.Name)
	if violates(err, "projects_name") {
		return fault.New(fault.Conflict, "You already have a project of that name.").On("name")
	}
	return err
}

// ProjectInUse reports whether a project has databases or keys.
func (q Queries) ProjectInUse(ctx context.Context, project id.ID) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM databases WHERE project_id = $1 AND deleted_at IS NULL)
			OR EXISTS (SELECT FROM api_keys k WHERE project_id = $1 AND NOT `+keyIsRevoked+`)`, project)
}

// DeleteProject removes a project.
func (t *Tx) DeleteProject(ctx context.Context, project id.ID) error {
	return t.change(ctx, "Project", `DELETE FROM projects WHERE id = $1`, project)
}
