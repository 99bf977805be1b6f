package docdb

import (
	"context"
	"crypto/rand"
	"strings"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const maxNameBytes = 256

// editor changes the user or role of the given name, as the command says.
type editor func(c *client, ctx context.Context, name string, command bson.Raw) error

// editing makes a handler of an editor. The handler checks the name, and runs one edit at a time.
func editing(edit editor) handler {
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
	return c.saveUser(ctx, user{identity: identity{Name: name, ID: rand.Text()}}, command)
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
	c.clients.dismiss(found.identity)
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
func (c *client) saveUser(ctx context.Context, u user, command bson.Raw) error {
	if has(command, "pwd") {
		credentials, err := mongowire.NewCredentials(text(command.Lookup("pwd")))
		if err != nil {
			return err
		}
		u.Credentials = credentials
	}
	if has(command, "roles") {
		roles, err := c.existingRoles(command.Lookup("roles"))
		if err != nil {
			return err
		}
		u.Roles = roles
	}
	if has(command, "authenticationRestrictions") {
		restrictions, err := parseRestrictions(command.Lookup("authenticationRestrictions"))
		if err != nil {
			return err
		}
		u.Restrictions = restrictions
	}
	return c.directory.save(ctx, change{users: map[string]*user{u.Name: &u}})
}
