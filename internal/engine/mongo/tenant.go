package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// Taken implements engine.Engine.
func (e *Engine) Taken(ctx context.Context, t engine.Tenant) (taken bool, err error) {
	if err = t.ValidateNames(); err == nil {
		taken, err = e.userExists(ctx, t.User)
	}
	if err == nil && !taken {
		taken, err = e.hasRole(ctx, t)
	}
	if err == nil && !taken {
		taken, err = e.hasData(ctx, t)
	}
	return taken, e.failure("look for "+t.Database, err)
}

// Create implements engine.Engine.
func (e *Engine) Create(ctx context.Context, t engine.Tenant) error {
	err := t.Validate()
	if err == nil {
		err = e.change(ctx, adminDB, roleCommand("createRole", t))
	}
	if err == nil {
		err = e.change(ctx, adminDB, tenantUser(t, true).command("createUser"))
	}
	if hasCode(err, roleExists, userExists) {
		err = e.apply(ctx, t)
	}
	return e.failure("create "+t.Database, err, t.Password)
}

// Apply implements engine.Engine.
func (e *Engine) Apply(ctx context.Context, t engine.Tenant) error {
	err := t.Validate()
	if err == nil {
		err = e.apply(ctx, t)
	}
	return e.failure("update "+t.Database, err, t.Password)
}

func (e *Engine) apply(ctx context.Context, t engine.Tenant) error {
	exists := true
	err := e.change(ctx, adminDB, roleCommand("updateRole", t))
	if hasCode(err, roleNotFound) {
		if exists, err = e.hasData(ctx, t); exists {
			err = e.change(ctx, adminDB, roleCommand("createRole", t), roleExists)
		}
	}
	if err == nil {
		err = e.putUser(ctx, tenantUser(t, exists))
	}
	if err == nil && !exists {
		return engine.ErrVanished
	}
	return err
}

// Disconnect implements engine.Engine. A new password leaves connections logged in, so the user
// is dropped and made again.
func (e *Engine) Disconnect(ctx context.Context, t engine.Tenant) error {
	var hasRole, existed bool
	err := t.Validate()
	if err == nil {
		hasRole, err = e.hasRole(ctx, t)
	}
	if err == nil {
		existed, err = e.evictUser(ctx, t.User)
	}
	if err == nil && (existed || hasRole) {
		err = e.putUser(ctx, tenantUser(t, hasRole))
	}
	return e.failure("disconnect "+t.User, err, t.Password)
}

// Drop implements engine.Engine.
func (e *Engine) Drop(ctx context.Context, t engine.Tenant) error {
	err := t.ValidateNames()
	if err == nil {
		_, err = e.evictUser(ctx, t.User)
	}
	if err == nil {
		err = e.dismissGuests(ctx, t)
	}
	if err == nil {
		err = e.change(ctx, t.Database, bson.D{{Key: "dropDatabase", Value: 1}})
	}
	if err == nil {
		err = e.change(ctx, adminDB, bson.D{{Key: "dropRole", Value: t.Database}}, roleNotFound)
	}
	return e.failure("drop "+t.Database, err)
}

func roleCommand(verb string, t engine.Tenant) bson.D {
	return tenantRights(t.Mode).command(verb, t.Database, t.Database)
}

func (e *Engine) hasRole(ctx context.Context, t engine.Tenant) (bool, error) {
	existing, err := e.existingRoles(ctx, []string{t.Database})
	return existing[t.Database], err
}

func (e *Engine) hasData(ctx context.Context, t engine.Tenant) (bool, error) {
	existing, err := e.databasesWithData(ctx, bson.D{{Key: "name", Value: t.Database}})
	return existing[t.Database], err
}
