package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// user is a login as it should be. Without a role it can log in and do nothing.
type user struct{ name, password, role string }

// command is a createUser or an updateUser.
func (u user) command(verb string) bson.D {
	// The server wants empty lists, and nil would be sent as null.
	roles := []roleName{}
	if u.role != "" {
		roles = append(roles, roleName{Role: u.role, DB: adminDB})
	}
	return bson.D{
		{Key: verb, Value: u.name},
		{Key: "pwd", Value: u.password},
		{Key: "roles", Value: roles},
		{Key: "authenticationRestrictions", Value: bson.A{}},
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

// evictUser drops a user, which logs its connections out for good, and returns once they can write no more.
func (e *Engine) evictUser(ctx context.Context, name string) error {
	// Sessions are looked up by their user, so they go first.
	if err := e.endSessionsOf(ctx, name); err != nil {
		return err
	}
	if err := e.change(ctx, adminDB, bson.D{{Key: "dropUser", Value: name}}, userNotFound); err != nil {
		return err
	}
	e.endWorkOnSecondaries(ctx, name)
	// A command may have begun between the kill and the drop, or be left from a call that was cut short.
	return e.endOperationsOf(ctx, name)
}

// endSessionsOf ends a user's cursors and transactions, and interrupts what runs in its sessions.
func (e *Engine) endSessionsOf(ctx context.Context, name string) error {
	type userName struct {
		User string `bson:"user"`
		DB   string `bson:"db"`
	}
	err := e.run(ctx, adminDB, bson.D{{Key: "killAllSessions", Value: []userName{{User: name, DB: adminDB}}}}, nil)
	if hasCode(err, userNotFound) {
		return nil
	}
	return err
}

func (e *Engine) userExists(ctx context.Context, name string) (bool, error) {
	var reply struct{ Users []bson.Raw }
	err := e.run(ctx, adminDB, bson.D{{Key: "usersInfo", Value: name}}, &reply)
	return len(reply.Users) > 0, err
}
