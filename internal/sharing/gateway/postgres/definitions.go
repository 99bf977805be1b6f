package postgres

import (
	"strings"
	"sync/atomic"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// maxDefinedBytes bounds the prepared statements that one connection keeps, and likewise its portals.
	maxDefinedBytes = 64 << 20
	// definitionBytes is about what a definition takes beyond its text and parameters.
	definitionBytes = 256
	// maxNameBytes is as much of a name as the server tells apart.
	maxNameBytes = 63
)

// prepared is a statement that a Parse gave. Its portals share it.
type prepared struct {
	text string
	// signal is set if the gateway is to stop a connection each time that the statement runs.
	signal *signal
	// executes names the prepared statements that this one runs in turn.
	executes []string
	// types is a list of the parameters' type OIDs. The replies write it while the requests read it.
	types atomic.Pointer[[]byte]
	// columns is the body of a RowDescription.
	columns []byte
}

func (p *prepared) parameterTypes() []byte {
	if types := p.types.Load(); types != nil {
		return *types
	}
	return noTypes
}

var noTypes = []byte(emptyList)

// definition is what a Parse, a Bind or a Close makes of a name: a prepared statement, a portal, or nothing.
type definition struct {
	// statement is nil for a Close.
	statement *prepared
	// parameters and resultFormats are a portal's, as its Bind had them.
	parameters, resultFormats []byte

	// earlier is the definition of the same name that stands if the server refuses or skips this one.
	earlier *definition
	// batch is how many Syncs came before it.
	batch int
	// settled is closed once the server has answered, and only then may accepted be read.
	settled  chan struct{}
	accepted bool
}

// settle records the server's answer. d is nil for a message that defines nothing.
func (d *definition) settle(accepted bool) {
	if d == nil {
		return
	}
	d.accepted = accepted
	close(d.settled)
}

func (d *definition) isSettled() bool {
	select {
	case <-d.settled:
		return true
	default:
		return false
	}
}

// isGone reports whether the server is known to have nothing under the name. d must be standing.
func (d *definition) isGone() bool {
	return d == nil || (d.statement == nil && d.isSettled())
}

func (d *definition) size() int {
	if d.statement == nil {
		return definitionBytes
	}
	statementBytes := len(d.statement.text) + len(d.statement.parameterTypes())
	return definitionBytes + statementBytes + len(d.parameters) + len(d.resultFormats)
}

// standing goes back from d to the latest definition that the server has accepted or may yet
// accept. It gives nil if there is none.
func (d *definition) standing() *definition {
	for d != nil && d.isSettled() && !d.accepted {
		d = d.earlier
	}
	if d != nil && d.isSettled() {
		d.earlier = nil // The earlier ones can never stand again, so their memory may go.
	}
	return d
}

// definitions mirrors the server's statements or portals, so that the log names what really runs.
type definitions struct {
	byName map[string]*definition
	// bytes is what they hold, and what those that were replaced since the last sweep held.
	bytes int
}

func newDefinitions() definitions {
	return definitions{byName: map[string]*definition{}}
}

// shortName copies the start of a long name, since a slice of it would keep all of it in memory.
func shortName(name string) string {
	if len(name) <= maxNameBytes {
		return name
	}
	return strings.Clone(name[:maxNameBytes])
}

func (ds *definitions) standing(name string) *definition {
	return ds.byName[shortName(name)].standing()
}

// define notes that d is on its way to the server.
func (ds *definitions) define(name string, d *definition, batch int) error {
	d.batch = batch
	d.settled = make(chan struct{})
	d.earlier = ds.standing(name)
	ds.byName[shortName(name)] = d
	ds.bytes += d.size()

	// Sweeping only at twice the limit keeps sweeps rare, even on a connection that is close to it.
	if ds.bytes < 2*maxDefinedBytes {
		return nil
	}
	ds.sweep()
	if ds.bytes > maxDefinedBytes {
		return gateway.Refusef("A connection keeps at most %d MiB of prepared statements.", maxDefinedBytes>>20)
	}
	return nil
}

// sweep forgets the names that the server does not have, and counts the bytes afresh.
func (ds *definitions) sweep() {
	ds.bytes = 0
	for name, latest := range ds.byName {
		standing := latest.standing()
		if standing.isGone() {
			delete(ds.byName, name)
		}
		for d := standing; d != nil; d = d.earlier.standing() {
			ds.bytes += d.size()
		}
	}
}

// mayHave reports whether the server has something under the name, or has yet to say.
func (ds *definitions) mayHave(name string) bool {
	return !ds.standing(name).isGone()
}

// find gives what the server will have under a name, or nil.
//
// A definition from the same batch needs no answer: if the server fails it, it skips the rest of
// the batch. For one from an earlier batch, find calls wait, which blocks until the answer is in.
func (ds *definitions) find(name string, batch int, wait func(settled <-chan struct{}) error) (*definition, error) {
	d := ds.standing(name)
	for d != nil && d.batch != batch && !d.isSettled() {
		if err := wait(d.settled); err != nil {
			return nil, err
		}
		d = d.standing()
	}
	if d == nil || d.statement == nil {
		return nil, nil
	}
	return d, nil
}
