package mongowire

import (
	"fmt"
	"io"
	"net"
	"slices"
	"sync/atomic"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

var lastRequestID atomic.Int32

// WriteCommand sends an OP_MSG that expects a reply. The body names its database in $db.
func WriteCommand(w io.Writer, body bson.Raw) error {
	return write(w, OpMsg, 0, body)
}

// batchKeys name the field that holds each kind of write's documents or statements.
var batchKeys = map[string]string{"insert": "documents", "update": "updates", "delete": "deletes"}

// WriteBatched is WriteCommand, but sends a write's batch as a document sequence. As an array, it would
// count against MongoDB's limit of 16 MiB on the body. The sequence is made from the body, and so holds
// nothing that a reader of the body has not seen.
func WriteBatched(w io.Writer, body bson.Raw) error {
	key, isWrite := batchKeys[Message{Body: body}.Command()]
	batch := body.Lookup(key)
	if !isWrite || batch.Type != bson.TypeArray {
		return WriteCommand(w, body)
	}
	sections := slices.Grow([]byte(Without(body, key)), len(batch.Value))
	sections = append(sections, sectionSequence)
	start, sections := bsoncore.ReserveLength(sections)
	sections = append(append(sections, key...), 0)
	for _, document := range Fields(batch) {
		if document.Type != bson.TypeEmbeddedDocument {
			return WriteCommand(w, body) // The server says what is wrong with it.
		}
		sections = append(sections, document.Value...)
	}
	return write(w, OpMsg, 0, bsoncore.UpdateLength(sections, start, int32(len(sections))-start))
}

// WriteReply answers a request in the form that it came in, or not at all if it asked for no reply.
func WriteReply(w io.Writer, request Message, body bson.Raw) error {
	switch {
	case request.MoreToCome:
		return nil
	case request.OpCode == OpQuery:
		return write(w, OpReply, request.RequestID, body)
	default:
		return write(w, OpMsg, request.RequestID, body)
	}
}

func write(w io.Writer, op OpCode, responseTo int32, body bson.Raw) error {
	// An OP_MSG has no flags here, and one section.
	preamble := []byte{0, 0, 0, 0, sectionBody}
	if op == OpReply {
		// An OP_REPLY has zeros for its flags, cursor and offset, then a count of one document.
		preamble = bsoncore.AppendInt32(make([]byte, 16), 1)
	}
	size := int32(headerBytes + len(preamble) + len(body))
	var header []byte
	for _, field := range []int32{size, lastRequestID.Add(1), responseTo, int32(op)} {
		header = bsoncore.AppendInt32(header, field)
	}
	message := net.Buffers{header, preamble, body}
	_, err := message.WriteTo(w)
	return err
}

// OK is a successful reply with the fields of a struct or a bson.D, or with none for nil.
func OK(fields any) (bson.Raw, error) {
	ok := bsoncore.AppendDoubleElement(nil, "ok", 1)
	if fields == nil {
		return bsoncore.BuildDocument(nil, ok), nil
	}
	document, err := bson.Marshal(fields)
	if err != nil {
		return nil, fmt.Errorf("encode a reply: %w", err)
	}
	return bsoncore.BuildDocument(nil, elementsOf(document), ok), nil
}
