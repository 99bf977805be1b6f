// Package mongowire is the server's side of MongoDB's wire protocol: framing, validation,
// replies, the handshake and SCRAM-SHA-256.
package mongowire

import (
	"errors"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// OpCode is the kind of a message.
type OpCode int32

// Drivers send OpQuery only for their first hello, and OpReply answers it.
const (
	OpReply OpCode = 1
	OpQuery OpCode = 2004
	OpMsg   OpCode = 2013
)

const (
	// A header is four numbers: the message's length, its id, the id that it answers and its OpCode.
	headerBytes      = 16
	requestIDOffset  = 4
	responseToOffset = 8
	opCodeOffset     = 12

	flagsBytes    = 4
	checksumBytes = 4

	flagChecksum = 1 << 0
	flagMore     = 1 << 1
	// requiredFlags are the bits that a reader must understand or refuse.
	requiredFlags = 1<<16 - 1

	sectionBody     = 0
	sectionSequence = 1
)

// ErrFraming means that the peer does not speak the protocol, or sent too much. The connection
// cannot be used again.
var ErrFraming = errors.New("malformed or oversized MongoDB message")

// Limits bounds a message.
type Limits struct {
	Bytes int
	// Depth counts nested documents and arrays, the outermost included.
	Depth int
}

// Message is a command or its reply.
type Message struct {
	OpCode     OpCode
	RequestID  int32
	ResponseTo int32
	// MoreToCome on a command means that the sender will read no reply.
	MoreToCome bool
	// Database is where a command runs.
	Database string
	// Body is valid BSON without duplicate keys. Document sequences appear in it as arrays, so
	// whoever checks Body has checked the whole command.
	Body bson.Raw
}

// Command is the body's first key.
func (m Message) Command() string {
	first, err := m.Body.IndexErr(0)
	if err != nil {
		return ""
	}
	return first.Key()
}
