package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// A first write makes its collection, as MongoDB's users expect.
var guestRights = map[engine.Level]rights{
	engine.Read:  {"read", nil},
	engine.Write: {"read", []string{"insert", "update", "remove", "createCollection"}},
	engine.Full:  {"readWrite", []string{"collMod", "dropDatabase", "compact"}},
}

// Admit implements engine.Host. A guest has a role of its own name.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	allowed := guestRights[g.Level]
	err := t.ValidateGuest(g)
	if err == nil {
		err = e.change(ctx, adminDB, allowed.command("createRole", g.User, t.Database))
	}
	if hasCode(err, roleExists) {
		err = e.change(ctx, adminDB, allowed.command("updateRole", g.User, t.Database))
	}
	if err == nil {
		err = e.putUser(ctx, user{name: g.User, password: g.Password, role: g.User})
	}
	return e.failure("add a login to "+t.Database, err, g.Password)
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, _ engine.Tenant, name string) error {
	_, err := e.evictUser(ctx, name)
	if err == nil {
		err = e.change(ctx, adminDB, bson.D{{Key: "dropRole", Value: name}}, roleNotFound)
	}
	return e.failure("remove "+name, err)
}

// dismissGuests finds guests by their roles, which are made first and dropped last.
func (e *Engine) dismissGuests(ctx context.Context, t engine.Tenant) error {
	roles, err := e.allRoles(ctx)
	for _, name := range roles {
		if err == nil && t.HasGuest(name) {
			err = e.Dismiss(ctx, t, name)
		}
	}
	return err
}

func (e *Engine) allRoles(ctx context.Context) (names []string, err error) {
	var reply struct{ Roles []roleName }
	err = e.run(ctx, adminDB, bson.D{{Key: "rolesInfo", Value: 1}}, &reply)
	for _, role := range reply.Roles {
		names = append(names, role.Role)
	}
	return names, err
}
