package docdb

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const maxNameBytes = 256

type userName struct {
	User string `bson:"user"`
	DB   string `bson:"db"`
}

// editing makes a handler of a command that changes the user or role that it names.
func editing(edit func(c *client, ctx context.Context, name string, command bson.Raw) error) handler {
	return func(c *client, ctx context.Context, request mongowire.Message) (bson.Raw, error) {
		name := text(argument(request))
		if request.Database != adminDB {
			return nil, badValue("the bundled engine keeps users and roles only in %s", adminDB)
		}
		if name == "" || len(name) > maxNameBytes || strings.ContainsRune(name, 0) || !utf8.ValidString(name) {
			return nil, badValue("a name is text of 1 to %d bytes", maxNameBytes)
		}
		c.directory.editing.Lock()
		defer c.directory.editing.Unlock()
		if err := edit(c, ctx, name, request.Body); err != nil {
			return nil, err
		}
		return mongowire.OK(nil)
	}
}

func (c *client) createUser(ctx context.Context, name string, command bson.Raw) error {
	if !has(command, "pwd") || !has(command, "roles") {
		return badValue(`createUser needs "pwd" and "roles"`)
	}
	if _, exists := c.directory.user(name); exists {
		return mongowire.Errorf(mongowire.UserExists, `User "%s@%s" already exists`, name, adminDB)
	}
	return c.saveUser(ctx, user{identity: identity{name, rand.Text()}}, command)
}

func (c *client) updateUser(ctx context.Context, name string, command bson.Raw) error {
	if !has(command, "pwd") && !has(command, "roles") && !has(command, "authenticationRestrictions") {
		return badValue("Must specify at least one field to update in updateUser")
	}
	found, err := c.editableUser(name)
	if err != nil {
		return err
	}
	return c.saveUser(ctx, found, command)
}

func (c *client) dropUser(ctx context.Context, name string, _ bson.Raw) error {
	found, err := c.editableUser(name)
	if err != nil {
		return err
	}
	if err := c.directory.save(ctx, change{users: map[string]*user{name: nil}}); err != nil {
		return err
	}
	c.clients.disconnect(found.identity)
	c.cursors.kill(func(open *cursor) bool { return open.owner == found.identity })
	return nil
}

func (c *client) editableUser(name string) (user, error) {
	found, ok := c.directory.user(name)
	if !ok {
		return user{}, mongowire.Errorf(mongowire.UserNotFound, "User '%s@%s' not found", name, adminDB)
	}
	if found.isRoot() {
		return user{}, mongowire.Errorf(mongowire.IllegalOperation, "the root user cannot be changed")
	}
	return found, nil
}

// saveUser replaces the parts of u that the command gives.
func (c *client) saveUser(ctx context.Context, u user, command bson.Raw) (err error) {
	if has(command, "pwd") {
		if u.Credentials, err = mongowire.NewCredentials(text(command.Lookup("pwd"))); err != nil {
			return err
		}
	}
	if has(command, "roles") {
		if u.Roles, err = c.existingRoles(command.Lookup("roles")); err != nil {
			return err
		}
	}
	if has(command, "authenticationRestrictions") {
		if u.Restrictions, err = parseRestrictions(command.Lookup("authenticationRestrictions")); err != nil {
			return err
		}
	}
	return c.directory.save(ctx, change{users: map[string]*user{u.Name: &u}})
}

func parseRestrictions(value bson.RawValue) (restrictions []restriction, err error) {
	if value.Type != bson.TypeArray || value.Unmarshal(&restrictions) != nil {
		return nil, badValue("authenticationRestrictions must be an array of {clientSource, serverAddress}")
	}
	for _, r := range restrictions {
		if r.ClientSource == nil && r.ServerAddress == nil {
			return nil, badValue("a restriction needs clientSource or serverAddress")
		}
		for _, addresses := range slices.Concat(r.ClientSource, r.ServerAddress) {
			if !parseRange(addresses).IsValid() {
				return nil, badValue("%.100q is not an IP address or a CIDR range", addresses)
			}
		}
	}
	return restrictions, nil
}

func (c *client) usersInfo(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	type info struct {
		ID           string        `bson:"_id"`
		Name         userName      `bson:",inline"`
		Roles        []roleName    `bson:"roles"`
		Mechanisms   []string      `bson:"mechanisms"`
		Restrictions []restriction `bson:"authenticationRestrictions,omitempty"`
	}
	if has(request.Body, "filter") {
		return nil, unsupported("a filter in usersInfo")
	}
	infos := []info{}
	everyone := func() []string { users, _ := c.directory.names(); return users }
	for _, name := range askedNames(request, "user", everyone) {
		if found, ok := c.directory.user(name); ok {
			entry := info{adminDB + "." + name, userName{name, adminDB}, found.Roles, []string{mongowire.Mechanism}, nil}
			if truthy(request.Body.Lookup("showAuthenticationRestrictions")) {
				entry.Restrictions = found.Restrictions
			}
			infos = append(infos, entry)
		}
	}
	return mongowire.OK(bson.D{{Key: "users", Value: infos}})
}

// askedNames reads the argument of usersInfo or rolesInfo, which is 1 for all, a name, a document
// {key, db} or an array of those. It keeps the names that are in admin.
func askedNames(request mongowire.Message, key string, all func() []string) (names []string) {
	asked := argument(request)
	if (asked.IsNumber() && request.Database == adminDB) || truthy(field(asked, "forAllDBs")) {
		return all()
	}
	keep := func(value bson.RawValue) {
		if name, database := qualifiedName(value, key, request.Database); database == adminDB {
			names = append(names, name)
		}
	}
	if asked.Type != bson.TypeArray {
		keep(asked)
		return names
	}
	for _, value := range mongowire.Fields(asked) {
		keep(value)
	}
	return names
}

// qualifiedName reads a document {key, db}, or a bare name in the current database.
func qualifiedName(value bson.RawValue, key, current string) (name, database string) {
	if name, ok := value.StringValueOK(); ok {
		return name, current
	}
	return text(field(value, key)), text(field(value, "db"))
}

// killAllSessions ends the running commands and the cursors of the users named, or of all for none.
func (c *client) killAllSessions(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	var names []userName
	if asked := argument(request); asked.Type != bson.TypeArray || asked.Unmarshal(&names) != nil {
		return nil, badValue("killAllSessions takes an array of {user, db}")
	}
	chosen := func(who identity) bool { return len(names) == 0 || slices.Contains(names, userName{who.Name, adminDB}) }
	c.clients.interrupt(chosen, c)
	c.cursors.kill(func(open *cursor) bool { return chosen(open.owner) })
	return mongowire.OK(nil)
}
