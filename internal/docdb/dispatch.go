package docdb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// audience is who may send a command.
type audience int

const (
	rootOnly audience = iota
	anyUser
	anyone
)

type handler func(*client, context.Context, mongowire.Message) (bson.Raw, error)

// ownCommands are those that the front answers or steers itself. Together with dataCommands they
// are the whole allow-list.
var ownCommands = map[string]struct {
	audience audience
	run      handler
}{
	"hello":            {anyone, (*client).hello},
	"isMaster":         {anyone, (*client).hello},
	"ismaster":         {anyone, (*client).hello},
	"buildInfo":        {anyone, (*client).buildInfo},
	"buildinfo":        {anyone, (*client).buildInfo},
	"ping":             {anyone, (*client).ping},
	"saslStart":        {anyone, (*client).saslStart},
	"saslContinue":     {anyone, (*client).saslContinue},
	"connectionStatus": {anyone, (*client).connectionStatus},
	"endSessions":      {anyone, (*client).endSessions},

	"listDatabases":    {anyUser, (*client).listDatabases},
	"dbStats":          {anyUser, (*client).dbStats},
	"dbstats":          {anyUser, (*client).dbStats},
	"dropDatabase":     {anyUser, (*client).dropDatabase},
	"renameCollection": {anyUser, (*client).renameCollection},
	"getMore":          {anyUser, (*client).getMore},
	"killCursors":      {anyUser, (*client).killCursors},

	"createUser":      {rootOnly, editing((*client).createUser)},
	"updateUser":      {rootOnly, editing((*client).updateUser)},
	"dropUser":        {rootOnly, editing((*client).dropUser)},
	"usersInfo":       {rootOnly, (*client).usersInfo},
	"createRole":      {rootOnly, editing((*client).createRole)},
	"updateRole":      {rootOnly, editing((*client).updateRole)},
	"dropRole":        {rootOnly, editing((*client).dropRole)},
	"rolesInfo":       {rootOnly, (*client).rolesInfo},
	"currentOp":       {rootOnly, (*client).currentOp},
	"killOp":          {rootOnly, (*client).killOp},
	"killAllSessions": {rootOnly, (*client).killAllSessions},
}

func (c *client) dispatch(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	name := request.Command()
	own, isOwn := ownCommands[name]
	data, isData := dataCommands[name]
	switch {
	case request.OpCode == mongowire.OpQuery && !mongowire.IsHello(name):
		return nil, mongowire.Errorf(mongowire.UnsupportedOpQueryCommand, "Unsupported OP_QUERY command: %.100s. The client driver may require an upgrade", name)
	case own.audience != anyone && !c.loggedIn():
		return nil, mongowire.Errorf(mongowire.Unauthorized, "Command %.100s requires authentication", name)
	case has(request.Body, "txnNumber") || has(request.Body, "startTransaction") || has(request.Body, "autocommit"):
		// FerretDB would run each statement at once and never roll it back.
		return nil, unsupported("transactions")
	case isData:
		return c.runData(ctx, request, data)
	case !isOwn:
		return nil, mongowire.Errorf(mongowire.CommandNotFound, "no such command in Cubby's bundled engine: '%.100s'", name)
	case own.audience == rootOnly && !c.user.isRoot():
		return nil, unauthorized(request.Database, name)
	}
	return own.run(c, ctx, request)
}

// authorize checks the user's roles as they are now.
func (c *client) authorize(database, command string, actions ...string) error {
	if !c.user.isRoot() {
		held := c.directory.privileges(c.user)
		for _, action := range actions {
			if !held.allow(database, action) {
				return unauthorized(database, command)
			}
		}
	}
	if !holdsData(database) {
		return mongowire.Errorf(mongowire.InvalidNamespace, "the bundled engine keeps no data in a database named %.100q", database)
	}
	return nil
}

func unauthorized(database, command string) error {
	return mongowire.Errorf(mongowire.Unauthorized, "not authorized on %.100s to execute command %s", database, command)
}

func badValue(format string, args ...any) error {
	return mongowire.Errorf(mongowire.BadValue, format, args...)
}
