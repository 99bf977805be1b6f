package docdb

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func isBuiltIn(name string) bool { return builtInRoles[name] != nil || name == rootName }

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

// dropRole also takes the role from its holders. Otherwise a later role of that name would be theirs.
func (c *client) dropRole(ctx context.Context, name string, _ bson.Raw) error {
	if _, err := c.editableRole(name); err != nil {
		return err
	}
	dropped := adminRole(name)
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
		return role{}, roleNotFound(adminRole(name))
	}
	return found, nil
}

func roleNotFound(name roleName) error {
	return mongowire.Errorf(mongowire.RoleNotFound, "Could not find role: %.256s@%.100s", name.Role, name.DB)
}

// saveRole replaces the parts of r that the command gives.
func (c *client) saveRole(ctx context.Context, r role, command bson.Raw) error {
	if has(command, "authenticationRestrictions") {
		return unsupported("authenticationRestrictions on a role")
	}
	if has(command, "roles") {
		inherited, err := c.existingRoles(command.Lookup("roles"))
		if err != nil {
			return err
		}
		if slices.ContainsFunc(inherited, func(name roleName) bool { return !isBuiltIn(name.Role) }) {
			return unsupported("a role that inherits a custom role")
		}
		r.Roles = inherited
	}
	if has(command, "privileges") {
		granted, err := parsePrivileges(command.Lookup("privileges"))
		if err != nil {
			return err
		}
		r.Privileges = granted
	}
	return c.directory.save(ctx, change{roles: map[string]*role{r.Name: &r}})
}

// existingRoles reads a list of roles, and fails unless each can be granted.
func (c *client) existingRoles(list bson.RawValue) ([]roleName, error) {
	if list.Type != bson.TypeArray {
		return nil, badValue("roles must be an array")
	}
	names := []roleName{}
	for _, value := range mongowire.Fields(list) {
		var name roleName
		name.Role, name.DB = qualifiedName(value, "role", adminDB)
		if !c.roleExists(name) {
			return nil, roleNotFound(name)
		}
		names = append(names, name)
	}
	return names, nil
}

// roleExists knows the built-in roles in every database, and custom ones in admin.
func (c *client) roleExists(name roleName) bool {
	if builtInRoles[name.Role] != nil && databaseName.MatchString(name.DB) {
		return true
	}
	_, isCustom := c.directory.role(name.Role)
	return isCustom && name.DB == adminDB
}

func parsePrivileges(list bson.RawValue) ([]privilege, error) {
	parsed := []privilege{}
	if list.Type != bson.TypeArray || list.Unmarshal(&parsed) != nil {
		return nil, badValue("privileges must be an array of {resource, actions}")
	}
	for _, asked := range mongowire.Fields(list) {
		// Read as if it named every collection, such a resource would give far more than was asked.
		if field(field(asked, "resource"), "collection").IsZero() {
			return nil, unsupported("a privilege on anything but collections")
		}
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
