package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// Taken implements engine.Engine.
func (e *Engine) Taken(ctx context.Context, t engine.Tenant) (bool, error) {
	taken, err := e.taken(ctx, t)
	return taken, e.failure("look for "+t.Database, err)
}

func (e *Engine) taken(ctx context.Context, t engine.Tenant) (bool, error) {
	if err := t.ValidateNames(); err != nil {
		return false, err
	}
	if exists, err := e.userExists(ctx, t.User); err != nil || exists {
		return exists, err
	}
	if exists, err := e.hasRole(ctx, t.Database); err != nil || exists {
		return exists, err
	}
	return e.hasData(ctx, t.Database)
}

// Create implements engine.Engine.
func (e *Engine) Create(ctx context.Context, t engine.Tenant) error {
	err := e.createNew(ctx, t)
	if hasCode(err, roleExists, userExists) {
		// An earlier call made at least a part of the tenant.
		err = e.apply(ctx, t)
	}
	return e.failure("create "+t.Database, err, t.Password)
}

func (e *Engine) createNew(ctx context.Context, t engine.Tenant) error {
	if err := t.Validate(); err != nil {
		return err
	}
	if err := e.setTenantRole(ctx, "createRole", t); err != nil {
		return err
	}
	return e.change(ctx, adminDB, tenantUser(t, true).command("createUser"))
}

// Apply implements engine.Engine.
func (e *Engine) Apply(ctx context.Context, t engine.Tenant) error {
	return e.failure("update "+t.Database, e.apply(ctx, t), t.Password)
}

func (e *Engine) apply(ctx context.Context, t engine.Tenant) error {
	if err := t.Validate(); err != nil {
		return err
	}
	hasRole, err := e.putRole(ctx, t)
	if err != nil {
		return err
	}
	if err := e.putTenantUser(ctx, t, hasRole); err != nil {
		return err
	}
	if !hasRole {
		return engine.ErrVanished
	}
	return nil
}

// putRole gives the tenant's role the rights of its mode, and reports whether there is a role. It makes
// a missing one only if there is data: with neither, the database has vanished.
func (e *Engine) putRole(ctx context.Context, t engine.Tenant) (bool, error) {
	err := e.setTenantRole(ctx, "updateRole", t)
	if !hasCode(err, roleNotFound) {
		return true, err
	}
	hasData, err := e.hasData(ctx, t.Database)
	if err != nil || !hasData {
		return false, err
	}
	if err := e.setTenantRole(ctx, "createRole", t); !hasCode(err, roleExists) {
		return true, err
	}
	return true, nil
}

// Disconnect implements engine.Engine.
func (e *Engine) Disconnect(ctx context.Context, t engine.Tenant) error {
	return e.failure("end what "+t.User+" is running", e.endWork(ctx, t))
}

func (e *Engine) endWork(ctx context.Context, t engine.Tenant) error {
	if err := t.ValidateNames(); err != nil {
		return err
	}
	if err := e.endSessionsOf(ctx, t.User); err != nil {
		return err
	}
	e.endWorkOnSecondaries(ctx, t.User)
	return e.endOperationsOf(ctx, t.User)
}

// Drop implements engine.Engine.
func (e *Engine) Drop(ctx context.Context, t engine.Tenant) error {
	return e.failure("drop "+t.Database, e.drop(ctx, t))
}

func (e *Engine) drop(ctx context.Context, t engine.Tenant) error {
	if err := t.ValidateNames(); err != nil {
		return err
	}
	if err := e.evictUser(ctx, t.User); err != nil {
		return err
	}
	if err := e.dismissGuests(ctx, t); err != nil {
		return err
	}
	if err := e.dropData(ctx, t.Database); err != nil {
		return err
	}
	return e.dropRole(ctx, t.Database)
}

func (e *Engine) setTenantRole(ctx context.Context, verb string, t engine.Tenant) error {
	return e.setRole(ctx, verb, t.Database, t.Database, tenantRights(t.Mode))
}

func (e *Engine) hasRole(ctx context.Context, database string) (bool, error) {
	existing, err := e.existingRoles(ctx, []string{database})
	return existing[database], err
}

func (e *Engine) hasData(ctx context.Context, database string) (bool, error) {
	existing, err := e.databasesWithData(ctx, bson.D{{Key: "name", Value: database}})
	return existing[database], err
}
