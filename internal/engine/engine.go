// Package engine is what Cubby asks of a database server, whichever kind it is.
package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/secret"
)

// Mode is what a tenant's login may do.
type Mode string

const (
	// Writable gives the tenant every right inside its database.
	Writable Mode = "writable"
	// NoGrowth lets the tenant read and remove data, but not add any.
	NoGrowth Mode = "no_growth"
	// Locked refuses the login.
	Locked Mode = "locked"
)

// Tenant is one database and its user, as they should be.
type Tenant struct {
	Database string
	User     string
	Password string
	Mode     Mode
	// Connections is how many the user may hold, on engines that can limit it. Zero stands for DefaultConnections.
	Connections int
	// Collation is one that FindCollation gave, or empty for the default. It counts only when the database is made.
	Collation string
	// Loader, unless zero, is the guest that Cubby loads the database with while its own user is locked.
	Loader Guest
	// LockKeys let an engine that KeepsConnections lock the user with a password that the tenant cannot
	// work out. The current key is first. Without any, only this process can lift a lock and keep the connections.
	LockKeys []secret.Key
}

// Access is the login that works in the database: its Loader if it has one, and else its own user.
func (t Tenant) Access() Access {
	if t.Loader != (Guest{}) {
		return Access{Database: t.Database, User: t.Loader.User, Password: t.Loader.Password}
	}
	return Access{Database: t.Database, User: t.User, Password: t.Password}
}

// KeepsConnections reports whether the engine cannot close a connection. It can only log one out, and
// drivers do not log in again, so that is kept for a new password. Nothing in its databases has an owner.
func (k Kind) KeepsConnections() bool { return k == Mongo }

// ErrVanished means that a tenant's database is not on its server.
var ErrVanished = errors.New("the database is not on its server")

// Unmeasured names the databases that are on their server, or may be, but could not be measured.
type Unmeasured struct {
	Databases []string
	// Cause is why the last of them failed.
	Cause error
}

// Add records a failure.
func (u *Unmeasured) Add(database string, cause error) {
	u.Databases = append(u.Databases, database)
	u.Cause = cause
}

// OrNil is nil if no failure was recorded.
func (u *Unmeasured) OrNil() error {
	if len(u.Databases) == 0 {
		return nil
	}
	return u
}

func (u *Unmeasured) Error() string {
	return fmt.Sprintf("%d could not be measured, such as %s: %v", len(u.Databases), u.Databases[len(u.Databases)-1], u.Cause)
}

func (u *Unmeasured) Unwrap() error { return u.Cause }

// Engine provisions tenants on one server. Every call is idempotent, is safe beside calls for
// other tenants, returns when its context ends, and keeps passwords out of its errors.
type Engine interface {
	Host
	Collator
	Connections
	Contents
	Inspector
	Transfer

	// Ping reports whether the server answers the admin, and is no standby. It may use an open connection.
	Ping(ctx context.Context) error
	// PingAfresh logs in anew, and also fails if a tenant would find the server read-only.
	PingAfresh(ctx context.Context) error
	// Check fails when the admin lacks a right that provisioning needs. Each warning names an
	// unsafe server setting and the statement that fixes it.
	Check(ctx context.Context) (warnings []string, err error)

	// Taken reports whether the server has a database or a user with one of the tenant's names.
	// Callers ask before the first Create, so that Cubby never adopts another's objects.
	Taken(ctx context.Context, t Tenant) (bool, error)
	// Create makes the database and its user, or finishes doing so.
	Create(ctx context.Context, t Tenant) error
	// Apply gives the user the tenant's password and exactly the rights of its mode. It leaves
	// open connections alone unless they block it, and returns ErrVanished rather than make an
	// empty database. On an engine that KeepsConnections, they get the mode's rights at once, and a
	// new password logs them out.
	Apply(ctx context.Context, t Tenant) error
	// Disconnect ends the user's open connections, and returns once they are gone. An engine that
	// KeepsConnections ends their operations, cursors and transactions instead.
	Disconnect(ctx context.Context, t Tenant) error
	// Drop removes the database and its user. What is absent counts as dropped.
	Drop(ctx context.Context, t Tenant) error

	// Sizes measures the named databases in one sweep, in bytes beyond an empty database.
	// A database that the server lacks is missing from the result. If the error is an *Unmeasured,
	// the result holds the others.
	Sizes(ctx context.Context, databases []string) (map[string]int64, error)

	Close()
}
