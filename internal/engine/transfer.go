package engine

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// LockPatience is how long a dump waits for a lock that one of the tenant's own sessions holds.
const LockPatience = 3 * time.Second

// Access is a login to one database, at the admin's address.
type Access struct{ Database, User, Password string }

// Transfer moves whole databases, with a login's own rights. A failure that is the tenant's to
// read is a fault or a *Refusal.
type Transfer interface {
	// Dump writes what the engine's own tools can restore, with no owners and no database name. It
	// gives the fingerprint of the database as of the dump's own instant. It fails with *Blocked
	// rather than wait longer than LockPatience for a lock.
	Dump(ctx context.Context, from Access, w io.Writer) (Dumped, error)
	// Fingerprint describes a database that nobody else is changing, in the way that Dump does.
	Fingerprint(ctx context.Context, of Access) (Fingerprint, error)
	// Load runs a dump, which is not trusted.
	Load(ctx context.Context, into Access, source Source) (Loaded, error)
	// Clear leaves a tenant's database as Create makes it, even one that has vanished, except that
	// the objects to spare stay where the engine can manage that. The user stays, with its settings.
	// The caller has ended every session and guest.
	Clear(ctx context.Context, t Tenant, spare []Object) error

	// LoadsAtomically reports whether a Load that fails leaves nothing behind.
	LoadsAtomically() bool
	// Committed tells whether the atomic load that gave a receipt went in. The caller has ended its session.
	Committed(ctx context.Context, receipt string) (bool, error)
}

// Dumped is what is known of a dump once it is written.
type Dumped struct {
	Fingerprint Fingerprint
	// Omitted lists the objects that the database has, and the dump could not spell.
	Omitted []Omission
}

// Source is a dump to load, uncompressed. If it is text, it is in UTF-8 or in what it declares.
type Source struct {
	*bufio.Reader
	// Transcoded is set for text that is known to be UTF-8, whatever it declares.
	Transcoded bool
	// MaxBytes, unless zero, bounds what a dump with compression of its own may expand to.
	MaxBytes int64
	// Collection takes documents that do not say where they belong.
	Collection string
	// Extensions are those that the operator allows. An upload that asks for one that is missing fails with
	// *NeedsExtension. An Own dump gets it at once, and likewise any other that its source had.
	Extensions []string

	// Own marks what Dump wrote, in this release or an earlier one, on its way into an empty database.
	// Its statements may be as long as the server allows, and an object that cannot be rebuilt from
	// its rows is omitted instead of failing the load.
	Own bool
	// StatementLimit, unless zero, fails the load with TooSlow at a statement that runs longer.
	StatementLimit time.Duration
	// RefreshLimit, unless zero, is how long a view of an Own dump may take to compute its rows before it is left unfilled.
	RefreshLimit time.Duration
	// Committing, if set, is called before an atomic load commits. An error stops it.
	Committing func(Commit) error
}

// Commit describes an atomic load that is about to commit.
type Commit struct {
	// Receipt is for Transfer.Committed.
	Receipt string
	// FreedBytes is the space of what the load has dropped or replaced, which is in use until it commits.
	FreedBytes int64
}

// Loaded is what is known of a load that succeeded.
type Loaded struct {
	// Omitted lists the objects of an Own dump that could not be rebuilt.
	Omitted []Omission
}

// Omission is an object that a copy lacks, or has only in part.
type Omission struct {
	Object Object
	// Reason is usually the server's own message.
	Reason string
	// Sparable is set if Clear can leave the object in place.
	Sparable bool
}

// Blocked is the failure of a dump that would have had to wait for the tenant.
type Blocked struct {
	// By says what is in the way, as in: a lock on the table orders, which session 12 holds.
	By string
}

func (b *Blocked) Error() string { return "blocked by " + b.By }

// BadLine is the failure of a dump at a line. Its message may quote the dump, so the log gets only the line.
func BadLine(line int, format string, args ...any) error {
	return fault.New(fault.Invalid, "Line %d: %.2000s", line, fmt.Sprintf(format, args...)).
		LoggedAs("line %d of the dump cannot be loaded", line)
}

// RefusedLine is BadLine for a statement that the server refused. The log gets the server's code too.
func RefusedLine(line int, refusal *Refusal) error {
	return fault.New(fault.Invalid, "Line %d: %.2000s", line, refusal.Message).
		LoggedAs("the server refused line %d of the dump, with code %s", line, refusal.Code)
}

// TooSlow is the failure of a load at a statement that passed Source.StatementLimit.
func TooSlow(line int, limit time.Duration) error {
	return fault.New(fault.Invalid, "Line %d: the statement ran past the time limit of %s, and was ended.", line, limit)
}
