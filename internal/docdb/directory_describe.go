package docdb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// userInfo is a user in the answer to usersInfo.
type userInfo struct {
	ID           string        `bson:"_id"`
	Name         userName      `bson:",inline"`
	Roles        []roleName    `bson:"roles"`
	Mechanisms   []string      `bson:"mechanisms"`
	Restrictions []restriction `bson:"authenticationRestrictions,omitempty"`
}

func (c *client) usersInfo(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	if has(request.Body, "filter") {
		return nil, unsupported("a filter in usersInfo")
	}
	infos := []userInfo{}
	for _, name := range askedNames(request, "user", c.directory.userNames) {
		found, ok := c.directory.user(name)
		if !ok {
			continue
		}
		info := userInfo{
			ID:         adminDB + "." + name,
			Name:       adminUser(name),
			Roles:      found.Roles,
			Mechanisms: []string{mongowire.Mechanism},
		}
		if truthy(request.Body.Lookup("showAuthenticationRestrictions")) {
			info.Restrictions = found.Restrictions
		}
		infos = append(infos, info)
	}
	return mongowire.OK(bson.D{{Key: "users", Value: infos}})
}

// roleInfo is a role in the answer to rolesInfo.
type roleInfo struct {
	ID             string      `bson:"_id"`
	Name           roleName    `bson:",inline"`
	IsBuiltIn      bool        `bson:"isBuiltin"`
	Roles          []roleName  `bson:"roles"`
	InheritedRoles []roleName  `bson:"inheritedRoles"`
	Privileges     *privileges `bson:"privileges,omitempty"`
	Inherited      *privileges `bson:"inheritedPrivileges,omitempty"`
}

// rolesInfo describes custom roles only.
func (c *client) rolesInfo(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	infos := []roleInfo{}
	for _, name := range askedNames(request, "role", c.directory.roleNames) {
		found, ok := c.directory.role(name)
		if !ok {
			continue
		}
		info := roleInfo{
			ID:             adminDB + "." + name,
			Name:           adminRole(name),
			Roles:          found.Roles,
			InheritedRoles: found.Roles,
		}
		if truthy(request.Body.Lookup("showPrivileges")) {
			info.Privileges = new(privileges(found.Privileges))
			info.Inherited = new(append(builtInPrivileges(found.Roles...), found.Privileges...))
		}
		infos = append(infos, info)
	}
	return mongowire.OK(bson.D{{Key: "roles", Value: infos}})
}

// askedNames reads the argument of usersInfo or rolesInfo, which is 1 for all, a name, a document
// {key, db} or an array of those. It keeps the names that are in admin.
func askedNames(request mongowire.Message, key string, all func() []string) []string {
	asked := argument(request)
	if (asked.IsNumber() && request.Database == adminDB) || truthy(field(asked, "forAllDBs")) {
		return all()
	}
	var names []string
	for _, value := range asList(asked) {
		if name, database := qualifiedName(value, key, request.Database); database == adminDB {
			names = append(names, name)
		}
	}
	return names
}
