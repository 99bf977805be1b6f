package docdb

import (
	"context"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// catalogChanges are the commands during which FerretDB lets no other in the database begin.
var catalogChanges = []string{"create", "createIndexes", "drop", "dropIndexes", "renameCollection"}

// running is a command under way. Its id is its connection's.
type running struct {
	ID           int32      `bson:"opid"`
	Microseconds int64      `bson:"microsecs_running"`
	Users        []userName `bson:"effectiveUsers"`
	Namespace    string     `bson:"ns"`
	// Command has only the command's name.
	Command        bson.D `bson:"command"`
	WaitingForLock bool   `bson:"waitingForLock"`
}

func (r running) name() string { return r.Command[0].Key }

func (r running) waitsFor(other running) bool {
	_, needsCatalog := dataCommands[r.name()]
	isEarlier := other.Namespace == r.Namespace && other.Microseconds > r.Microseconds
	return needsCatalog && isEarlier && slices.Contains(catalogChanges, other.name())
}

// currentOp lists the active operations, whatever its filter.
func (c *client) currentOp(context.Context, mongowire.Message) (bson.Raw, error) {
	operations := []running{}
	now := time.Now()
	c.clients.eachRunning(func(busy *client) {
		operations = append(operations, running{
			ID:           busy.id,
			Microseconds: now.Sub(busy.busySince).Microseconds(),
			Users:        []userName{adminUser(busy.user.Name)},
			Namespace:    busy.database + ".$cmd",
			Command:      bson.D{{Key: busy.command, Value: 1}},
		})
	})
	for i, op := range operations {
		operations[i].WaitingForLock = slices.ContainsFunc(operations, op.waitsFor)
	}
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

// killAllSessions ends the running commands and the cursors of the users named. An empty
// list means every user.
func (c *client) killAllSessions(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	var names []userName
	asked := argument(request)
	if asked.Type != bson.TypeArray || asked.Unmarshal(&names) != nil {
		return nil, badValue("killAllSessions takes an array of {user, db}")
	}
	chosen := func(who identity) bool { return len(names) == 0 || slices.Contains(names, adminUser(who.Name)) }
	c.clients.interrupt(chosen, c)
	c.cursors.kill(func(open *cursor) bool { return chosen(open.owner) })
	return mongowire.OK(nil)
}
