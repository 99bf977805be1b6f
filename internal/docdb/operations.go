package docdb

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// running is a command under way. Its id is its connection's.
type running struct {
	ID           int32      `bson:"opid"`
	Microseconds int64      `bson:"microsecs_running"`
	Users        []userName `bson:"effectiveUsers"`
}

func (cs *clients) eachRunning(visit func(*client)) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, connections := range cs.byUser {
		for _, c := range connections {
			if c.loggedIn() && !c.busySince.IsZero() {
				visit(c)
			}
		}
	}
}

// currentOp lists the active operations, whatever its filter.
func (c *client) currentOp(context.Context, mongowire.Message) (bson.Raw, error) {
	operations := []running{}
	c.clients.eachRunning(func(busy *client) {
		operations = append(operations, running{busy.id, time.Since(busy.busySince).Microseconds(), []userName{{busy.user.Name, adminDB}}})
	})
	return mongowire.OK(bson.D{{Key: "inprog", Value: operations}})
}

func (c *client) killOp(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	id, _ := request.Body.Lookup("op").AsInt64OK()
	c.clients.eachRunning(func(busy *client) {
		if int64(busy.id) == id {
			busy.interrupt()
		}
	})
	return mongowire.OK(nil)
}
