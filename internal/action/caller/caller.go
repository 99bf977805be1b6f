// Package caller says who is asking. Services take a Caller and decide what it may do.
package caller

import (
	"cmp"
	"slices"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Caller is an account and the way it proved itself: a session, a key or, with neither, its
// password.
type Caller struct {
	Account store.Account
	Session *store.Session
	Key     *store.Key
	// Address is where the request came from.
	Address string
}

// Cubby is the caller of what Cubby does by itself. It has no account and no role.
func Cubby() Caller { return Caller{} }

// IsAdmin reports whether the account has the admin role.
func (c Caller) IsAdmin() bool { return c.Account.Has(store.RoleAdmin) }

// SessionID is the session in use, or zero.
func (c Caller) SessionID() id.ID {
	if c.Session == nil {
		return id.ID{}
	}
	return c.Session.ID
}

// RequireAdmin refuses everyone but admins.
func (c Caller) RequireAdmin() error {
	if !c.IsAdmin() {
		return fault.New(fault.Forbidden, "This needs the admin role.")
	}
	return nil
}

// RequireLogin refuses keys, for actions that are too final or too powerful to leave to one that may leak.
func (c Caller) RequireLogin() error {
	if c.Key != nil {
		return fault.New(fault.Forbidden, "An API key cannot do this: log in, or use Basic auth.")
	}
	return nil
}

// RequireApp refuses accounts that an admin has barred from having databases.
func (c Caller) RequireApp() error {
	if !c.Account.DatabaseApp || c.Account.Suspended {
		return fault.New(fault.Forbidden, "This account is not allowed to use databases. Ask an admin.")
	}
	return nil
}

// RequireObserver refuses everyone but admins and viewers.
func (c Caller) RequireObserver() error {
	if !c.IsObserver() {
		return fault.New(fault.Forbidden, "This needs the admin or the viewer role.")
	}
	return nil
}

// IsObserver reports whether the account may read everyone's activity.
func (c Caller) IsObserver() bool { return c.IsAdmin() || c.Account.Has(store.RoleViewer) }

// RequireScope refuses a key that has none of the scopes. A login has them all.
func (c Caller) RequireScope(anyOf ...store.Scope) error {
	if c.Key != nil && !slices.ContainsFunc(anyOf, c.Key.Has) {
		return fault.New(fault.Forbidden, "This API key lacks the scope %s.", anyOf[0]).With(fault.CodeMissingScope)
	}
	return nil
}

// RequireAppScope is RequireApp and RequireScope, which everything about an account's own databases needs.
func (c Caller) RequireAppScope(anyOf ...store.Scope) error {
	if err := c.RequireApp(); err != nil {
		return err
	}
	return c.RequireScope(anyOf...)
}

// Project is the one project that the caller's key is confined to, or zero.
func (c Caller) Project() id.ID {
	if c.Key == nil {
		return id.ID{}
	}
	return c.Key.ProjectID
}

// Sees reports whether what belongs to a project, or to none, is within the caller's reach.
func (c Caller) Sees(project id.ID) bool { return c.Project().IsZero() || c.Project() == project }

// ChooseProject is the project for something new: the one asked for, else that of the caller's key.
func (c Caller) ChooseProject(asked id.ID) (id.ID, error) {
	project := cmp.Or(asked, c.Project())
	if !c.Sees(project) {
		return id.ID{}, fault.New(fault.Forbidden, "This API key is confined to another project.")
	}
	return project, nil
}
