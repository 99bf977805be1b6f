package mongowire

import (
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	// MaxDocumentBytes is MongoDB's limit on a stored document.
	MaxDocumentBytes = 16 << 20
	// MaxBatch is the most documents in one write, and so in one document sequence.
	MaxBatch = 100_000
	// MaxKeys is the most keys in one document. It bounds the memory for finding duplicates.
	MaxKeys = 100_000

	sessionTimeoutMinutes = 30
)

// IsHello reports whether a command is the handshake, under its new name or its old.
func IsHello(command string) bool {
	return command == "hello" || command == "isMaster" || command == "ismaster"
}

// Hello describes a standalone server. Its reply names no other host, and offers neither
// compression, speculative login nor streamed heartbeats, so drivers use none of them.
type Hello struct {
	ConnectionID    int32
	MaxWireVersion  int32
	MaxMessageBytes int32
}

// Reply answers a handshake or a heartbeat.
func (h Hello) Reply(request Message) (bson.Raw, error) {
	primary := "ismaster"
	if request.Command() == "hello" {
		primary = "isWritablePrimary"
	}
	fields := bson.D{
		{Key: primary, Value: true},
		{Key: "helloOk", Value: true},
		{Key: "maxBsonObjectSize", Value: int32(MaxDocumentBytes)},
		{Key: "maxMessageSizeBytes", Value: h.MaxMessageBytes},
		{Key: "maxWriteBatchSize", Value: int32(MaxBatch)},
		{Key: "localTime", Value: time.Now()},
		{Key: "logicalSessionTimeoutMinutes", Value: int32(sessionTimeoutMinutes)},
		{Key: "connectionId", Value: h.ConnectionID},
		{Key: "minWireVersion", Value: int32(0)},
		{Key: "maxWireVersion", Value: h.MaxWireVersion},
		{Key: "readOnly", Value: false},
	}
	// The answer is the same for every name, so it does not tell which users exist.
	if !request.Body.Lookup("saslSupportedMechs").IsZero() {
		fields = append(fields, bson.E{Key: "saslSupportedMechs", Value: []string{Mechanism}})
	}
	return OK(fields)
}
