package postgres

import (
	"sync/atomic"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// maxDefinedBytes bounds the prepared statements, and the portals, that one connection keeps.
const (
	maxDefinedBytes = 64 << 20
	definitionBytes = 256
)

// definition is a prepared statement or a portal. One without a statement stands for a Close.
type definition struct {
	statement *prepared
	// parameters and formats are a portal's, as its Bind had them.
	parameters, formats []byte

	// The server may refuse or skip a definition, and then the earlier one of that name stands.
	earlier  *definition
	batch    int
	settled  chan struct{}
	accepted bool
}

type prepared struct {
	text string
	// types is a count and the parameters' type OIDs, and columns a RowDescription.
	types   atomic.Pointer[[]byte]
	columns []byte
}

func (d *definition) settle(accepted bool) {
	if d != nil {
		d.accepted = accepted
		close(d.settled)
	}
}

func (d *definition) isSettled() bool {
	select {
	case <-d.settled:
		return true
	default:
		return false
	}
}

func (d *definition) size() int {
	if d.statement == nil {
		return definitionBytes
	}
	return definitionBytes + len(d.statement.text) + len(d.parameters)
}

// standing skips the definitions that the server is known not to have.
func (d *definition) standing() *definition {
	for d != nil && d.isSettled() && !d.accepted {
		d = d.earlier
	}
	if d != nil && d.isSettled() {
		d.earlier = nil
	}
	return d
}

// definitions mirrors the server's statements or portals, so that the log names what really runs.
type definitions struct {
	byName map[string]*definition
	// bytes is at least what they hold.
	bytes int
}

func (ds *definitions) define(name string, d *definition, batch int) error {
	d.batch, d.settled, d.earlier = batch, make(chan struct{}), ds.byName[name].standing()
	ds.byName[name] = d
	if ds.bytes += d.size(); ds.bytes < 2*maxDefinedBytes {
		return nil
	}
	ds.bytes = 0
	for name, d := range ds.byName {
		if d = d.standing(); d == nil || d.statement == nil && d.isSettled() {
			delete(ds.byName, name)
		}
		for ; d != nil; d = d.earlier.standing() {
			ds.bytes += d.size()
		}
	}
	if ds.bytes > maxDefinedBytes {
		return gateway.Refusef("A connection keeps at most %d MiB of prepared statements.", maxDefinedBytes>>20)
	}
	return nil
}

func (ds *definitions) mayHave(name string) bool {
	d := ds.byName[name].standing()
	return d != nil && (d.statement != nil || !d.isSettled())
}

// find gives what the server will have under a name, or nil. A definition from the same batch will
// do: if the server fails it, it skips the rest. For an earlier one, wait blocks until the answer is in.
func (ds *definitions) find(name string, batch int, wait func(<-chan struct{}) error) (*definition, error) {
	d := ds.byName[name].standing()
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
