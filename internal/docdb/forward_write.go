package docdb

import (
	"context"
	"net"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// cancelPause is the time between two attempts to end a write.
	cancelPause = 50 * time.Millisecond
	// gentleCancels is how many attempts leave the database's reads alone.
	gentleCancels = 20
)

var (
	cannotCreateIndex = mongowire.Code{Number: 67, Name: "CannotCreateIndex"}
	duplicateKey      = mongowire.Code{Number: 11000, Name: "DuplicateKey"}
)

// send is exchange for an operation. FerretDB goes on with a write even if we hang up, so an
// interrupted one is ended inside PostgreSQL, and counts as running until FerretDB has answered.
func (c *client) send(ctx context.Context, upstream net.Conn, op operation) (bson.Raw, error) {
	if op.effect == reads {
		return exchange(ctx, upstream, op.body)
	}
	began := time.Now()
	answered, quiet := make(chan struct{}), make(chan struct{})
	detach := context.AfterFunc(ctx, func() {
		defer close(quiet)
		c.cancelWrite(op.database, began, answered)
	})
	reply, err := exchange(c.ctx, upstream, op.body)
	close(answered)
	if detach() {
		return reply, err
	}
	<-quiet // The next write must not meet a cancel that was meant for this one.
	if err == nil && !truthy(reply.Lookup("ok")) {
		return nil, ctx.Err()
	}
	return reply, err
}

// cancelWrite keeps at it, because one write is many statements, and FerretDB may be between two.
// A failed attempt needs no answer: if PostgreSQL is down, the write ends anyway.
func (c *client) cancelWrite(database string, began time.Time, answered <-chan struct{}) {
	for attempt := 1; ; attempt++ {
		select {
		case <-answered:
			return
		case <-time.After(cancelPause):
		}
		_ = c.pool.CancelWrites(c.ctx, database)
		if attempt > gentleCancels {
			// The write is still looking for its documents, and that read cannot be told from others.
			_ = c.pool.CancelReads(c.ctx, database, began)
		}
	}
}

// withIndexFailure gives MongoDB's codes to an index that the documents do not allow. FerretDB
// calls that an internal error, like a full disk, and passes PostgreSQL's code on only as text.
func withIndexFailure(reply bson.Raw) bson.Raw {
	const uniqueViolation, limitExceeded = "(SQLSTATE 23505)", "(SQLSTATE 54000)"
	message := text(reply.Lookup("errmsg"))
	switch {
	case strings.HasSuffix(message, uniqueViolation):
		return mongowire.Errorf(duplicateKey, "E11000 duplicate key error: two documents have the same key for this index").Reply()
	case strings.HasSuffix(message, limitExceeded):
		return mongowire.Errorf(cannotCreateIndex, "a document has a value that is too long for this index").Reply()
	}
	return reply
}
