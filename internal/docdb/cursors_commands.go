package docdb

import (
	"context"
	"encoding/binary"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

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
	if err != nil {
		if _, stillOpen := c.cursors.find(id, c.user, request.Database); !stillOpen {
			return nil, mongowire.Errorf(mongowire.CursorNotFound, "cursor id %d was closed while it was in use", id)
		}
		c.cursors.close(id)
		return nil, err
	}
	if cursorID(reply) == 0 {
		c.cursors.close(id)
		return reply, nil
	}
	open.expiry.Reset(cursorTimeout)
	setCursorID(reply, id)
	return reply, nil
}

// killCursors needs no privilege: as in MongoDB, users may always close their own.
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
		{Key: "cursorsKilled", Value: killed},
		{Key: "cursorsNotFound", Value: notFound},
		{Key: "cursorsAlive", Value: []int64{}},
		{Key: "cursorsUnknown", Value: []int64{}},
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
