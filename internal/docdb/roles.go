package docdb

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func isBuiltIn(name string) bool { return builtInRoles[name] != nil || name == "root" }

func (c *client) createRole(ctx context.Context, name string, command bson.Raw) error {
	if isBuiltIn(name) {
		return badValue("Cannot create roles with the same name as a built-in role")
	}
	if !has(command, "privileges") || !has(command, "roles") {
		return badValue(`createRole needs "privileges" and "roles"`)
	}
	if _, exists := c.directory.role(name); exists {
		return mongowire.Errorf(mongowire.RoleExists, `Role "%s@%s" already exists`, name, adminDB)
	}
	return c.saveRole(ctx, role{Name: name}, command)
}

func (c *client) updateRole(ctx context.Context, name string, command bson.Raw) error {
	if !has(command, "privileges") && !has(command, "roles") {
		return badValue("Must specify at least one field to update in updateRole")
	}
	found, err := c.editableRole(name)
	if err != nil {
		return err
	}
	return c.saveRole(ctx, found, command)
}

// dropRole also takes the role from its holders, or a later role of that name would be theirs.
func (c *client) dropRole(ctx context.Context, name string, _ bson.Raw) error {
	if _, err := c.editableRole(name); err != nil {
		return err
	}
	dropped := roleName{name, adminDB}
	removal := change{users: map[string]*user{}, roles: map[string]*role{name: nil}}
	for _, holder := range c.directory.holders(dropped) {
		holder.Roles = slices.DeleteFunc(slices.Clone(holder.Roles), func(held roleName) bool { return held == dropped })
		removal.users[holder.Name] = &holder
	}
	return c.directory.save(ctx, removal)
}

func (c *client) editableRole(name string) (role, error) {
	if isBuiltIn(name) {
		return role{}, mongowire.Errorf(mongowire.InvalidRoleModification, "%s is a built-in role and cannot be modified", name)
	}
	found, ok := c.directory.role(name)
	if !ok {
		return role{}, roleNotFound(roleName{name, adminDB})
	}
	return found, nil
}

func roleNotFound(name roleName) error {
	return mongowire.Errorf(mongowire.RoleNotFound, "Could not find role: %.256s@%.100s", name.Role, name.DB)
}

// saveRole replaces the parts of r that the command gives.
func (c *client) saveRole(ctx context.Context, r role, command bson.Raw) (err error) {
	if has(command, "authenticationRestrictions") {
		return unsupported("authenticationRestrictions on a role")
	}
	if has(command, "roles") {
		if r.Roles, err = c.existingRoles(command.Lookup("roles")); err != nil {
			return err
		}
		if slices.ContainsFunc(r.Roles, func(name roleName) bool { return !isBuiltIn(name.Role) }) {
			return unsupported("a role that inherits a custom role")
		}
	}
	if has(command, "privileges") {
		if r.Privileges, err = parsePrivileges(command.Lookup("privileges")); err != nil {
			return err
		}
	}
	return c.directory.save(ctx, change{roles: map[string]*role{r.Name: &r}})
}

func (c *client) existingRoles(list bson.RawValue) ([]roleName, error) {
	if list.Type != bson.TypeArray {
		return nil, badValue("roles must be an array")
	}
	names := []roleName{}
	for _, value := range mongowire.Fields(list) {
		var name roleName
		name.Role, name.DB = qualifiedName(value, "role", adminDB)
		_, custom := c.directory.role(name.Role)
		exists := (custom && name.DB == adminDB) || (builtInRoles[name.Role] != nil && databaseName.MatchString(name.DB))
		if !exists {
			return nil, roleNotFound(name)
		}
		names = append(names, name)
	}
	return names, nil
}

func parsePrivileges(list bson.RawValue) ([]privilege, error) {
	parsed := []privilege{}
	if list.Type != bson.TypeArray || list.Unmarshal(&parsed) != nil {
		return nil, badValue("privileges must be an array of {resource, actions}")
	}
	for _, p := range parsed {
		if !holdsData(p.Resource.DB) || p.Resource.Collection != "" {
			return nil, unsupported("a privilege on anything but one whole database")
		}
		for _, action := range p.Actions {
			if !slices.Contains(knownActions, action) {
				return nil, badValue("Unrecognized action: %.100s", action)
			}
		}
	}
	return parsed, nil
}

// rolesInfo describes custom roles.
func (c *client) rolesInfo(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	type info struct {
		ID             string      `bson:"_id"`
		Name           roleName    `bson:",inline"`
		IsBuiltIn      bool        `bson:"isBuiltin"`
		Roles          []roleName  `bson:"roles"`
		InheritedRoles []roleName  `bson:"inheritedRoles"`
		Privileges     *privileges `bson:"privileges,omitempty"`
		Inherited      *privileges `bson:"inheritedPrivileges,omitempty"`
	}
	infos := []info{}
	every := func() []string { _, roles := c.directory.names(); return roles }
	for _, name := range askedNames(request, "role", every) {
		found, ok := c.directory.role(name)
		if !ok {
			continue
		}
		entry := info{ID: adminDB + "." + name, Name: roleName{name, adminDB}, Roles: found.Roles, InheritedRoles: found.Roles}
		if truthy(request.Body.Lookup("showPrivileges")) {
			entry.Privileges = new(privileges(found.Privileges))
			entry.Inherited = new(append(builtInPrivileges(found.Roles...), found.Privileges...))
		}
		infos = append(infos, entry)
	}
	return mongowire.OK(bson.D{{Key: "roles", Value: infos}})
}
