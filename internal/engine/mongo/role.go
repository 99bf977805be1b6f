package mongo

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// rolesPerQuery keeps a reply far below MongoDB's 16 MB.
const rolesPerQuery = 500

type roleName struct {
	Role string `bson:"role"`
	DB   string `bson:"db"`
}

type resource struct {
	DB         string `bson:"db"`
	Collection string `bson:"collection"`
}

type privilege struct {
	Resource resource `bson:"resource"`
	Actions  []string `bson:"actions"`
}

// roleInfo is what the server says of a role.
type roleInfo struct {
	Roles      []roleName
	Privileges []privilege
}

// rights is a built-in role on one database, and further actions there. Neither ever includes
// dbOwner or userAdmin: users made with those would outlive a lock.
type rights struct {
	inherits string
	actions  []string
}

func tenantRights(mode engine.Mode) rights {
	switch mode {
	case engine.Writable:
		return rights{inherits: "readWrite", actions: []string{"collMod", "dropDatabase"}}
	case engine.NoGrowth:
		return rights{inherits: "read", actions: []string{"dropCollection", "dropDatabase", "dropIndex", "remove"}}
	default:
		return rights{}
	}
}

// on spells the rights for a database. The server wants empty lists, and nil would be sent as null.
func (r rights) on(database string) roleInfo {
	role := roleInfo{Roles: []roleName{}, Privileges: []privilege{}}
	if r.inherits != "" {
		role.Roles = append(role.Roles, roleName{Role: r.inherits, DB: database})
	}
	if len(r.actions) > 0 {
		role.Privileges = append(role.Privileges, privilege{Resource: resource{DB: database}, Actions: r.actions})
	}
	return role
}

// command is a createRole or an updateRole. The latter replaces both lists whole.
func (r rights) command(verb, name, database string) bson.D {
	role := r.on(database)
	return bson.D{{Key: verb, Value: name}, {Key: "privileges", Value: role.Privileges}, {Key: "roles", Value: role.Roles}}
}

// match reports whether a role holds exactly these rights.
func (r rights) match(role roleInfo, database string) bool {
	wanted := r.on(database)
	return slices.Equal(role.Roles, wanted.Roles) && slices.EqualFunc(role.Privileges, wanted.Privileges, privilege.equal)
}

func (p privilege) equal(other privilege) bool {
	return p.Resource == other.Resource && slices.Equal(sorted(p.Actions), sorted(other.Actions))
}

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }

// existingRoles picks out the names that have a role.
func (e *Engine) existingRoles(ctx context.Context, names []string) (map[string]bool, error) {
	existing := map[string]bool{}
	for batch := range slices.Chunk(names, rolesPerQuery) {
		var reply struct{ Roles []roleName }
		if err := e.run(ctx, adminDB, bson.D{{Key: "rolesInfo", Value: batch}}, &reply); err != nil {
			return nil, err
		}
		for _, role := range reply.Roles {
			existing[role.Role] = true
		}
	}
	return existing, nil
}

func (e *Engine) allRoles(ctx context.Context) ([]string, error) {
	var reply struct{ Roles []roleName }
	if err := e.run(ctx, adminDB, bson.D{{Key: "rolesInfo", Value: 1}}, &reply); err != nil {
		return nil, err
	}
	var names []string
	for _, role := range reply.Roles {
		names = append(names, role.Role)
	}
	return names, nil
}

func (e *Engine) dropRole(ctx context.Context, name string) error {
	return e.change(ctx, adminDB, bson.D{{Key: "dropRole", Value: name}}, roleNotFound)
}
