package docdb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// maxWireVersion is that of MongoDB 7.0, which FerretDB follows.
const maxWireVersion = 21

func (c *client) hello(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	hello := mongowire.Hello{ConnectionID: c.id, MaxWireVersion: maxWireVersion, MaxMessageBytes: maxMessageBytes}
	return hello.Reply(request)
}

func (*client) buildInfo(context.Context, mongowire.Message) (bson.Raw, error) {
	return mongowire.OK(bson.D{
		{Key: "version", Value: "7.0.0"},
		{Key: "versionArray", Value: []int32{7, 0, 0, 0}},
		{Key: "modules", Value: []string{}},
		{Key: "bits", Value: 64},
		{Key: "maxBsonObjectSize", Value: mongowire.MaxDocumentBytes},
		{Key: "cubbyBundled", Value: true},
	})
}

// ping checks PostgreSQL and the children too when root sends it, because that is Cubby's health check.
func (c *client) ping(ctx context.Context, _ mongowire.Message) (bson.Raw, error) {
	if !c.user.isRoot() {
		return mongowire.OK(nil)
	}
	if err := c.directory.ping(ctx); err != nil {
		return nil, mongowire.Errorf(mongowire.OperationFailed, "the PostgreSQL behind the bundled engine does not answer")
	}
	if err := c.pool.Check(); err != nil {
		return nil, mongowire.Errorf(mongowire.OperationFailed, "the bundled engine cannot serve a database: %v", err)
	}
	return mongowire.OK(nil)
}

// serverStatus gives PostgreSQL's connections, since those are what the bundled engine runs out of.
func (c *client) serverStatus(ctx context.Context, _ mongowire.Message) (bson.Raw, error) {
	used, most, err := c.pool.Connections(ctx)
	if err != nil {
		return nil, err
	}
	connections := bson.D{{Key: "current", Value: used}, {Key: "available", Value: max(most-used, 0)}}
	return mongowire.OK(bson.D{{Key: "connections", Value: connections}})
}

// endSessions has nothing to end: without transactions, a session holds no state.
func (*client) endSessions(context.Context, mongowire.Message) (bson.Raw, error) {
	return mongowire.OK(nil)
}

func (c *client) connectionStatus(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	users := []userName{}
	roles := []roleName{}
	if found, ok := c.directory.user(c.user.Name); ok && !c.loggedOut {
		users = append(users, adminUser(found.Name))
		roles = append(roles, found.Roles...)
	}
	info := bson.D{{Key: "authenticatedUsers", Value: users}, {Key: "authenticatedUserRoles", Value: roles}}
	if truthy(request.Body.Lookup("showPrivileges")) {
		held := c.directory.privileges(c.user)
		if c.user.isRoot() {
			held = privileges{{Actions: knownActions}} // An empty resource is every database.
		}
		info = append(info, bson.E{Key: "authenticatedUserPrivileges", Value: held})
	}
	return mongowire.OK(bson.D{{Key: "authInfo", Value: info}})
}
