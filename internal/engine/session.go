package engine

import "context"

// Table is a table or a collection.
type Table struct {
	// Schema is empty on engines that have none, and for the default one.
	Schema, Name string
	// Bytes includes indexes.
	Bytes int64
	// Internal marks what takes space but cannot be read as a table.
	Internal bool
	// Extension names the extension that the table is a part of, if only the admin could have added that.
	Extension string
}

// Label is the table's name as people write it.
func (t Table) Label() string {
	if t.Schema == "" {
		return t.Name
	}
	return t.Schema + "." + t.Name
}

// Refusal is the server's answer to something that a tenant asked for, and is the tenant's to read.
type Refusal struct {
	// Message may quote the tenant's data, so the log gets only Code, which is the server's own.
	Message, Code string
	// Locked is set if the statement gave up waiting for another session's lock.
	Locked bool
}

func (r *Refusal) Error() string { return r.Message }

// Summary implements fault.Quoting.
func (r *Refusal) Summary() string { return "the server refused a statement, with code " + r.Code }

// Session is one connection to a tenant's database, with a login's own rights. Whatever touches a
// tenant's tables can run its triggers, so the admin never does. A statement fails with a *Refusal.
type Session interface {
	// Empty removes a table's rows and frees their space. With force, foreign keys and views do not stand in the way.
	Empty(ctx context.Context, table Table, force bool) error
	Drop(ctx context.Context, table Table, force bool) error
	// Reclaim rewrites a table without the space that deleted rows left.
	Reclaim(ctx context.Context, table Table) error
	// Browse and Query leave the session fit only to be closed.
	Browse(ctx context.Context, table Table, window Window) (Result, error)
	Query(ctx context.Context, q Query) (Result, error)
	Close()
}

// Contents reaches what is inside a tenant's database.
type Contents interface {
	// Tables lists the tables from the catalog, in any order.
	Tables(ctx context.Context, database string) ([]Table, error)
	// Connect logs in at the admin's address.
	Connect(ctx context.Context, as Access) (Session, error)
	// OpenProbe logs in there too, without the kept connections. An Access with no user gives no login at all.
	OpenProbe(ctx context.Context, as Access) (Probe, error)
}
