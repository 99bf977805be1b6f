package engine

import (
	"context"
	"errors"
)

// ProbeTable is the table, or the collection, that a Probe works on.
const ProbeTable = "cubby_trial"

// ErrDenied marks a server's own refusal of a login or of a right. No other failure shows that a login is held back.
var ErrDenied = errors.New("denied")

// Probe is one connection that finds out what a login can do in a database. It is for a server's trial.
type Probe interface {
	// Prepare makes the table.
	Prepare(ctx context.Context) error
	// Add puts in a row for each text, which holds only letters and digits.
	Add(ctx context.Context, texts ...string) error
	Count(ctx context.Context) (int, error)
	// Remove deletes one row, in the way that is open to a tenant who is over quota.
	Remove(ctx context.Context) error
	Close()
}
