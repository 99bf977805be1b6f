package engine

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// Access is a login to one database, at the admin's address.
type Access struct{ Database, User, Password string }

// Source is a dump to load, uncompressed. If it is text, it is in UTF-8 or in what it declares.
type Source struct {
	*bufio.Reader
	// Transcoded is set for text that is known to be UTF-8, whatever it declares.
	Transcoded bool
	// MaxBytes, unless zero, bounds what a dump with compression of its own may expand to.
	MaxBytes int64
	// Collection takes documents that do not say where they belong.
	Collection string
	// Committing, if set, is called before an atomic load commits. An error stops it.
	Committing func() error
}

// Transfer moves whole databases, with a login's own rights. A failure that is the tenant's to
// read is a fault.
type Transfer interface {
	// Dump writes what the engine's own tools can restore, with no owners and no database name.
	Dump(ctx context.Context, from Access, w io.Writer) error
	// Load runs a dump, which is not trusted.
	Load(ctx context.Context, into Access, source Source) error
	// LoadsAtomically reports whether a Load that fails leaves nothing behind.
	LoadsAtomically() bool
}

// BadLine is the failure of a dump at a line.
func BadLine(line int, format string, args ...any) error {
	return fault.New(fault.Invalid, "Line %d: %.2000s", line, fmt.Sprintf(format, args...))
}
