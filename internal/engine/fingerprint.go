package engine

import "math/big"

// Fingerprint describes what a database holds, briefly enough to keep and exactly enough to prove
// a copy equal. It is read from the server, and never passes through a dump's spelling. It holds
// neither the database's name nor its user's. The store keeps it as JSON.
type Fingerprint struct {
	// Method names the server's version and that of the code that took the fingerprint. Digests
	// that were taken by different methods cannot be compared.
	Method string `json:"method"`
	// Parts are in any order, and each has an Object of its own.
	Parts []Part `json:"parts"`
}

// Object names something in a database as people would, in valid UTF-8: the view, public.totals.
type Object struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
}

// RowsOf is the Kind of the part that stands for a table's rows, or a collection's documents.
const RowsOf = "contents of"

func (o Object) String() string { return o.Kind + " " + o.Name }

// Part is one object's share of a fingerprint.
type Part struct {
	Object
	// Rows is counted where the Kind is RowsOf.
	Rows int64 `json:"rows,omitzero"`
	// Digest is a hash of the object's definition, or of its rows' exact values in any order.
	Digest string `json:"digest,omitzero"`
	// Counter is set for a sequence and the like.
	Counter *Counter `json:"counter,omitzero"`
	// Derived marks rows that the server itself changes in a copy, such as a materialized view's. They may differ.
	Derived bool `json:"derived,omitzero"`
}

// Counter is a value that no snapshot holds still. It stayed from Low to High while the database was read.
type Counter struct {
	Low  *big.Int `json:"low"`
	High *big.Int `json:"high"`
}

// contains reports whether a copy's counter has a value that the source's had.
func (c *Counter) contains(inCopy *Counter) bool {
	if c == nil || inCopy == nil {
		return c == inCopy
	}
	return c.Low.Cmp(inCopy.Low) <= 0 && inCopy.High.Cmp(c.High) <= 0
}
