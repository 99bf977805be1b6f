package engine

import "context"

// MaxCollationLength bounds a collation's name.
const MaxCollationLength = 64

// Collator knows a server's collations.
type Collator interface {
	// FindCollation gives the server's own spelling of one that a new database can have, or fails with a fault on
	// the field "collation".
	FindCollation(ctx context.Context, name string) (string, error)
}

// Collations describes an engine's. It is zero for an engine whose databases have none.
type Collations struct {
	// Hint stands under the field in the create form.
	Hint string
	// InDumps is set if loading a dump gives a database its source's collation.
	InDumps bool
}
