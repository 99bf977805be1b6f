package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

type restriction struct {
	ClientSource []string `bson:"clientSource"`
}

// nowhere is an address that no connection can come from.
const nowhere = "255.255.255.255/32"

// user is a login as it should be. Without a role it can log in and do nothing.
type user struct {
	name, password, role string
	locked               bool
}

func tenantUser(t engine.Tenant, hasRole bool) user {
	u := user{name: t.User, password: t.Password, locked: t.Mode == engine.Locked}
	if hasRole {
		u.role = t.Database
	}
	return u
}

// command is a createUser or an updateUser.
func (u user) command(verb string) bson.D {
	// The server wants empty lists, and nil would be sent as null.
	roles, restrictions := []roleName{}, []restriction{}
	if u.locked {
		restrictions = append(restrictions, restriction{ClientSource: []string{nowhere}})
	} else if u.role != "" {
		roles = append(roles, roleName{Role: u.role, DB: adminDB})
	}
	return bson.D{
		{Key: verb, Value: u.name},
		{Key: "pwd", Value: u.password},
		{Key: "roles", Value: roles},
		{Key: "authenticationRestrictions", Value: restrictions},
		{Key: "mechanisms", Value: []string{"SCRAM-SHA-256"}},
	}
}

// putUser updates or creates the user, whichever the server turns out to need.
func (e *Engine) putUser(ctx context.Context, u user) error {
	for attempt := 1; ; attempt++ {
		err := e.change(ctx, adminDB, u.command("updateUser"))
		if !hasCode(err, userNotFound) {
			return err
		}
		err = e.change(ctx, adminDB, u.command("createUser"))
		if attempt == maxAttempts || !hasCode(err, userExists) {
			return err
		}
	}
}

// evictUser drops a user, since nothing else logs its connections out, and returns once they can
// write no more. It reports whether the user existed.
func (e *Engine) evictUser(ctx context.Context, name string) (bool, error) {
	type userName struct {
		User string `bson:"user"`
		DB   string `bson:"db"`
	}
	// Sessions are looked up by their user, so they go first.
	kill := bson.D{{Key: "killAllSessions", Value: []userName{{User: name, DB: adminDB}}}}
	if err := e.run(ctx, adminDB, kill, nil); err != nil && !hasCode(err, userNotFound) {
		return false, err
	}
	err := e.change(ctx, adminDB, bson.D{{Key: "dropUser", Value: name}})
	if err != nil && !hasCode(err, userNotFound) {
		return false, err
	}
	existed := err == nil
	// A command may have begun between the kill and the drop, or be left from a call that was cut short.
	return existed, e.endOperationsOf(ctx, name)
}

func (e *Engine) userExists(ctx context.Context, name string) (bool, error) {
	var reply struct{ Users []bson.Raw }
	err := e.run(ctx, adminDB, bson.D{{Key: "usersInfo", Value: name}}, &reply)
	return len(reply.Users) > 0, err
}
