package docdb

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// maxCursors is for each database. An open cursor can hold one of its child's PostgreSQL connections.
	maxCursors    = 8
	cursorTimeout = 10 * time.Minute
)

// cursor belongs to a user and not to a connection, because a driver continues it over any in its pool.
type cursor struct {
	owner      identity
	database   string
	collection string
	// FerretDB's cursor ends when upstream is closed.
	upstream   net.Conn
	upstreamID int64
	// expiry is stopped while a getMore runs.
	expiry *time.Timer
}

// cursors is every open cursor, under ids of our own: each child counts from the same start.
type cursors struct {
	mu   sync.Mutex
	open map[int64]*cursor
}

func (cs *cursors) add(added *cursor) (int64, error) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	count := 0
	for _, other := range cs.open {
		if other.database == added.database {
			count++
		}
	}
	if count >= maxCursors {
		return 0, mongowire.Errorf(mongowire.OperationFailed, "this database already has %d open cursors, which is the bundled engine's limit. Finish or close one", maxCursors)
	}
	if cs.open == nil {
		cs.open = map[int64]*cursor{}
	}
	id := rand.Int64N(math.MaxInt64) + 1 //nolint:gosec // The owner is checked, so an id is no secret.
	cs.open[id] = added
	added.expiry = time.AfterFunc(cursorTimeout, func() { cs.close(id) })
	return id, nil
}

// find treats another user's cursor as one that does not exist.
func (cs *cursors) find(id int64, owner identity, database string) (*cursor, bool) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	found, ok := cs.open[id]
	return found, ok && found.owner == owner && found.database == database
}

func (cs *cursors) close(id int64) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.closeLocked(id)
}

func (cs *cursors) kill(chosen func(*cursor) bool) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for id, open := range cs.open {
		if chosen(open) {
			cs.closeLocked(id)
		}
	}
}

func (cs *cursors) closeLocked(id int64) {
	if found, ok := cs.open[id]; ok {
		delete(cs.open, id)
		found.expiry.Stop()
		_ = found.upstream.Close()
	}
}

func (c *client) getMore(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	if err := c.authorize(request.Database, "getMore", "find"); err != nil {
		return nil, err
	}
	id, _ := argument(request).Int64OK()
	open, ok := c.cursors.find(id, c.user, request.Database)
	if !ok {
		return nil, mongowire.Errorf(mongowire.CursorNotFound, "cursor id %d not found", id)
	}
	if !open.expiry.Stop() {
		return nil, mongowire.Errorf(mongowire.CursorInUse, "cursor id %d is already in use", id)
	}
	command := mongowire.WithoutSession(request.Body)
	setInt64(command.Lookup("getMore"), open.upstreamID)
	reply, err := exchange(ctx, open.upstream, command)
	if err != nil || cursorID(reply) == 0 {
		c.cursors.close(id)
		return reply, err
	}
	open.expiry.Reset(cursorTimeout)
	setCursorID(reply, id)
	return reply, nil
}

// killCursors needs no action: as in MongoDB, users may always close their own.
func (c *client) killCursors(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	const maxIDs = 1000
	killed, notFound := []int64{}, []int64{}
	for _, value := range mongowire.Fields(request.Body.Lookup("cursors")) {
		id, ok := value.Int64OK()
		if !ok || len(killed)+len(notFound) == maxIDs {
			return nil, badValue("cursors must be an array of at most %d ids", maxIDs)
		}
		if _, ok := c.cursors.find(id, c.user, request.Database); ok {
			c.cursors.close(id)
			killed = append(killed, id)
		} else {
			notFound = append(notFound, id)
		}
	}
	return mongowire.OK(bson.D{
		{Key: "cursorsKilled", Value: killed}, {Key: "cursorsNotFound", Value: notFound},
		{Key: "cursorsAlive", Value: []int64{}}, {Key: "cursorsUnknown", Value: []int64{}},
	})
}

// cursorID is zero for a reply that leaves no cursor open.
func cursorID(reply bson.Raw) int64 {
	id, _ := reply.Lookup("cursor", "id").Int64OK()
	return id
}

func setCursorID(reply bson.Raw, id int64) { setInt64(reply.Lookup("cursor", "id"), id) }

// setInt64 overwrites a value inside the document that it was looked up in.
func setInt64(value bson.RawValue, n int64) { binary.LittleEndian.PutUint64(value.Value, uint64(n)) }
