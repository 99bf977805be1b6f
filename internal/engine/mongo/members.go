package mongo

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/event"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// A command reaches one member of a deployment: the primary, or any router. What is sent to the others
// is a precaution, so it has little time, and its failure fails nothing.

const memberTimeout = time.Second

// These are the driver's names for kinds of member. One that it cannot reach is of neither kind.
const (
	secondaryKind = "RSSecondary"
	routerKind    = "Mongos"
)

// members is what the admin's driver has last seen of the deployment.
type members struct{ latest atomic.Pointer[sighting] }

type sighting struct {
	servers []event.ServerDescription
	admin   *options.ClientOptions
}

// watch makes the client that has these options report what it sees.
func (m *members) watch(admin *options.ClientOptions) *options.ClientOptions {
	return admin.SetServerMonitor(&event.ServerMonitor{
		TopologyDescriptionChanged: func(change *event.TopologyDescriptionChangedEvent) {
			m.latest.Store(&sighting{servers: change.NewDescription.Servers, admin: admin})
		},
	})
}

// ofKind gives the options that reach each such member directly, as the admin. A lone member needs none.
func (m *members) ofKind(kind string) []*options.ClientOptions {
	seen := m.latest.Load()
	if seen == nil || len(seen.servers) < 2 {
		return nil
	}
	var found []*options.ClientOptions
	for _, server := range seen.servers {
		if server.Kind != kind {
			continue
		}
		direct := options.Client().SetHosts([]string{server.Addr.String()}).SetDirect(true)
		direct.AppName, direct.Auth, direct.TLSConfig = seen.admin.AppName, seen.admin.Auth, seen.admin.TLSConfig
		found = append(found, direct)
	}
	return found
}

// onEach runs do on all the members of a kind at once.
func (m *members) onEach(ctx context.Context, kind string, do func(ctx context.Context, member *Engine)) {
	ctx, cancel := context.WithTimeout(ctx, memberTimeout)
	defer cancel()
	var group sync.WaitGroup
	for _, direct := range m.ofKind(kind) {
		group.Go(func() {
			client, err := mongo.Connect(direct)
			if err != nil {
				return
			}
			do(ctx, &Engine{client: client})
			_ = client.Disconnect(ctx)
		})
	}
	group.Wait()
}

// endWorkOnSecondaries is needed because an aggregation there can write, through the primary.
func (e *Engine) endWorkOnSecondaries(ctx context.Context, user string) {
	e.members.onEach(ctx, secondaryKind, func(ctx context.Context, secondary *Engine) {
		_ = secondary.endSessionsOf(ctx, user)
		_ = secondary.endOperationsOf(ctx, user)
	})
}

// refreshRouters spreads a change to a user or a role. Each router would otherwise go by its own copy for 30 seconds.
func (e *Engine) refreshRouters(ctx context.Context) {
	e.members.onEach(ctx, routerKind, func(ctx context.Context, router *Engine) {
		_ = router.run(ctx, adminDB, bson.D{{Key: "invalidateUserCache", Value: 1}}, nil)
	})
}
