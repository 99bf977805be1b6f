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

// ownCommands have handlers of their own, while dataCommands all go to FerretDB in one way. A
// command that is in neither table is refused.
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
	"serverStatus":    {rootOnly, (*client).serverStatus},
	"currentOp":       {rootOnly, (*client).currentOp},
	"killOp":          {rootOnly, (*client).killOp},
	"killAllSessions": {rootOnly, (*client).killAllSessions},
}

func (c *client) dispatch(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	name := request.Command()
	if request.OpCode == mongowire.OpQuery && !mongowire.IsHello(name) {
		return nil, mongowire.Errorf(mongowire.UnsupportedOpQueryCommand,
			"Unsupported OP_QUERY command: %.100s. The client driver may require an upgrade", name)
	}
	c.followUser()
	own, isOwn := ownCommands[name]
	needsLogin := !isOwn || own.audience != anyone
	if needsLogin && (!c.loggedIn() || c.loggedOut) {
		return nil, mongowire.Errorf(mongowire.Unauthorized, "Command %.100s requires authentication", name)
	}
	if inTransaction(request.Body) {
		// FerretDB would run each statement at once and never roll it back.
		return nil, unsupported("transactions")
	}
	if data, isData := dataCommands[name]; isData {
		return c.runData(ctx, request, data)
	}
	if !isOwn {
		return nil, mongowire.Errorf(mongowire.CommandNotFound, "no such command in Cubby's bundled engine: '%.100s'", name)
	}
	if own.audience == rootOnly && !c.user.isRoot() {
		return nil, unauthorized(request.Database, name)
	}
	return own.run(c, ctx, request)
}

func inTransaction(command bson.Raw) bool {
	return has(command, "txnNumber") || has(command, "startTransaction") || has(command, "autocommit")
}

// authorize checks that the user may take all the actions in a database that can hold data. It
// reads the roles afresh, so a change to them holds for open connections too.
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
		return mongowire.Errorf(mongowire.InvalidNamespace,
			"the bundled engine keeps no data in a database named %.100q", database)
	}
	return nil
}

func unauthorized(database, command string) error {
	return mongowire.Errorf(mongowire.Unauthorized, "not authorized on %.100s to execute command %s", database, command)
}

func badValue(format string, args ...any) error {
	return mongowire.Errorf(mongowire.BadValue, format, args...)
}
