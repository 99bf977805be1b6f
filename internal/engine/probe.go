package engine

import (
	"context"
	"errors"
)

// ProbeTable is the table, or the collection, that a Probe works on.
const ProbeTable = "cubby_trial"

// ErrDenied marks a server's own refusal of a login or of a right. No other failure shows that a login is held back.
var ErrDenied = errors.New("denied")

// Denied marks a server's error as ErrDenied, and leaves its words as they are.
func Denied(err error) error { return denied{err} }

type denied struct{ error }

func (d denied) Unwrap() []error { return []error{ErrDenied, d.error} }

// Probe is one connection that finds out what a login can do in a database. It is for a server's trial.
type Probe interface {
	// Prepare makes the table.
	Prepare(ctx context.Context) error
	// Add puts in a row for each text, which holds only letters and digits.
	Add(ctx context.Context, texts ...string) error
	Count(ctx context.Context) (int, error)
	// Remove deletes one row, in the way that is open to a tenant who is over quota.
	Remove(ctx context.Context) error
	// Tamper tries the other ways to change or destroy what is there, until one works. It is denied only if all are.
	Tamper(ctx context.Context) error
	Close()
}

// UntilAllowed is for Tamper. It gives nil for the first way that works, and otherwise puts a doubt before a denial.
func UntilAllowed[T any](ways []T, try func(T) error) error {
	failure := ErrDenied
	for _, way := range ways {
		err := try(way)
		if err == nil {
			return nil
		}
		if !errors.Is(err, ErrDenied) {
			failure = err
		}
	}
	return failure
}
