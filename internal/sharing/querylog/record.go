// Package querylog keeps the log of the gateway's connections and statements. Records go to a
// spool on local disk first, and from there into the store in batches.
package querylog

import (
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// These bound what the log keeps of one statement.
const (
	MaxTextBytes      = 1 << 20
	MaxParameterBytes = 256 << 10
	MaxRows           = 10_000
	MaxResultBytes    = 1 << 20
)

// Event is the kind of a record.
type Event byte

// These numbers are stored on disk. Refused stands for both the start and the end of a statement
// that did not run, and is charged to no limit. TurnedAway stands for the whole of a connection
// whose login was refused, and takes nothing from the owner's log budget.
const (
	Connected Event = iota + 1
	Begun
	Refused
	Finished
	Disconnected
	TurnedAway
)

// Record is one event on a connection.
type Record struct {
	Event                    Event
	Grant, Connection, Query id.ID
	At                       time.Time
	// Text is a statement, or the client's address.
	Text  string
	Error string
	// Data is a statement's parameters, or a Finished one's result.
	Data []byte
	Took time.Duration
	// Rows is how many rows were returned or changed. It is negative where there is no count.
	Rows int64
	// Captured is how many rows Data holds.
	Captured int64
	// Bytes is how much the client was sent since the connection's last record.
	Bytes int64
}
