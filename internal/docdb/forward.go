package docdb

import (
	"context"
	"net"
	"sync"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const commandTimeout = 10 * time.Minute

// replyLimits leave room for what a reply wraps around a stored document.
var replyLimits = mongowire.Limits{Bytes: 48_000_000, Depth: 2 * maxDepth}

var errHungUp = mongowire.Errorf(mongowire.OperationFailed, "the bundled engine gave up on this command. It does that for the values NaN, "+
	"Decimal128, MinKey, MaxKey, undefined and JavaScript, and for a reply of more than 48 MB. If it was a write, part may have been applied")

// operation is a checked command on its way to FerretDB.
type operation struct {
	database   string
	collection string
	command    string
	effect     effect
	actions    []string
	body       bson.Raw
}

// forward runs an operation on a connection of its own, which is cheap and leaves nothing to go
// stale or keep a child awake. Only a cursor holds on to its connection.
func (c *client) forward(ctx context.Context, op operation) (bson.Raw, error) {
	locks, release := c.databases.use(op.database)
	defer release()
	if op.effect != reads {
		select {
		case locks.writing <- struct{}{}:
			defer func() { <-locks.writing }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	upstream, err := c.dial(ctx, locks, op)
	if err != nil {
		return nil, err
	}
	if op.effect == alters {
		c.cursors.kill(func(open *cursor) bool { return open.database == op.database && open.collection == op.collection })
	}
	if op.effect != reads {
		// FerretDB finishes a write even if we hang up, so the next one must wait for it regardless.
		ctx = c.ctx
	}
	reply, err := exchange(ctx, upstream, op.body)
	if err != nil || cursorID(reply) == 0 {
		_ = upstream.Close()
		return reply, err
	}
	id, err := c.cursors.add(&cursor{
		owner: c.user, database: op.database, collection: op.collection, upstream: upstream, upstreamID: cursorID(reply),
	})
	if err != nil {
		_ = upstream.Close()
		return nil, err
	}
	setCursorID(reply, id)
	return reply, nil
}

// dial checks the user's rights again, since they may have changed during the wait. Dialling
// makes a missing database, so a command must not slip in after its user and database are dropped.
func (c *client) dial(ctx context.Context, locks *databaseLocks, op operation) (net.Conn, error) {
	locks.existence.RLock()
	defer locks.existence.RUnlock()
	if err := c.authorize(op.database, op.command, op.actions...); err != nil {
		return nil, err
	}
	return c.pool.Dial(ctx, op.database)
}

func exchange(ctx context.Context, upstream net.Conn, command bson.Raw) (bson.Raw, error) {
	limited, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	defer context.AfterFunc(limited, func() { _ = upstream.Close() })()

	var reply mongowire.Message
	err := mongowire.WriteCommand(upstream, command)
	if err == nil {
		reply, err = mongowire.Read(upstream, replyLimits)
	}
	switch {
	case err == nil:
		return reply.Body, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		return nil, mongowire.Errorf(mongowire.Interrupted, "the command ran for longer than %s", commandTimeout)
	default:
		return nil, errHungUp
	}
}

// databases holds the locks of the databases that are in use.
type databases struct {
	mu    sync.Mutex
	inUse map[string]*databaseLocks
}

type databaseLocks struct {
	writing chan struct{}
	// existence is shared to dial the database, and exclusive to drop it.
	existence sync.RWMutex
	users     int
}

func (d *databases) use(name string) (locks *databaseLocks, release func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.inUse == nil {
		d.inUse = map[string]*databaseLocks{}
	}
	if locks = d.inUse[name]; locks == nil {
		locks = &databaseLocks{writing: make(chan struct{}, 1)}
		d.inUse[name] = locks
	}
	locks.users++
	return locks, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if locks.users--; locks.users == 0 {
			delete(d.inUse, name)
		}
	}
}
