package docdb

import (
	"math"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// maxCursors is for each database. An open cursor can hold one of its child's PostgreSQL connections.
	maxCursors = 8
	// spareCursors are for users who have none open, so that an app's cursors do not keep its backup out.
	spareCursors  = 2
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

// cursors is every open cursor, under an id that the front chooses. FerretDB's ids would clash,
// because each child counts from the same start.
type cursors struct {
	mu   sync.Mutex
	open map[int64]*cursor
}

func (cs *cursors) add(added *cursor) (int64, error) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	count, limit := 0, maxCursors+spareCursors
	for _, other := range cs.open {
		if other.database != added.database {
			continue
		}
		count++
		if other.owner == added.owner {
			limit = maxCursors
		}
	}
	if count >= limit {
		return 0, mongowire.Errorf(mongowire.OperationFailed,
			"this database already has %d open cursors, which is the bundled engine's limit. Finish or close one", count)
	}
	if cs.open == nil {
		cs.open = map[int64]*cursor{}
	}
	// An id need not be hard to guess, because find checks the owner.
	id := rand.Int64N(math.MaxInt64) + 1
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
	found, ok := cs.open[id]
	if !ok {
		return
	}
	delete(cs.open, id)
	found.expiry.Stop()
	_ = found.upstream.Close()
}
