package mongo

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// rolesPerQuery keeps a reply far below MongoDB's 16 MB.
const rolesPerQuery = 500

type roleName struct {
	Role string `bson:"role"`
	DB   string `bson:"db"`
}

// roleInfo is what the server says of a role.
type roleInfo struct {
	Roles      []roleName
	Privileges []privilege
}

// setRole sends a createRole or an updateRole. The latter replaces both lists whole.
func (e *Engine) setRole(ctx context.Context, verb, name, database string, allowed rights) error {
	send := func(role roleInfo) error {
		command := bson.D{{Key: verb, Value: name}, {Key: "privileges", Value: role.Privileges}, {Key: "roles", Value: role.Roles}}
		return e.change(ctx, adminDB, command)
	}
	err := send(allowed.on(database))
	// The bundled engine, and MongoDB before 5.0, know no buckets.
	if hasCode(err, badValue, failedToParse, notImplemented, unknownField) {
		return send(allowed.basic().on(database))
	}
	return err
}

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
