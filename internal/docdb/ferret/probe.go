package ferret

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"

	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	opMsg = 2013
	// bodyOffset skips an OP_MSG's header, flags and section kind.
	bodyOffset = 16 + 4 + 1
)

// probe has a new child read its list of collections. FerretDB reads that once, and if PostgreSQL
// fails half-way it goes on as though the database were empty, so such a child must not serve.
func probe(ctx context.Context, socket, database string) error {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	body, err := bson.Marshal(bson.D{{Key: "listCollections", Value: 1}, {Key: "nameOnly", Value: true}, {Key: "$db", Value: database}})
	if err != nil {
		return err
	}
	head := make([]byte, bodyOffset)
	binary.LittleEndian.PutUint32(head, uint32(bodyOffset+len(body)))
	binary.LittleEndian.PutUint32(head[12:], opMsg)
	if _, err := conn.Write(append(head, body...)); err != nil {
		return err
	}
	if _, err := io.ReadFull(conn, head); err != nil {
		return err
	}
	reply, err := bson.ReadDocument(conn)
	if err != nil {
		return err
	}
	if ok, _ := reply.Lookup("ok").AsInt64OK(); ok != 1 {
		message, _ := reply.Lookup("errmsg").StringValueOK()
		return errors.New("it cannot read from PostgreSQL: " + message)
	}
	return nil
}
