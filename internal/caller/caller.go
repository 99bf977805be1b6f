// Package caller says who is asking. Services take a Caller and decide what it may do.
package caller

import (
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Caller is an account and the way it proved itself: a session, a key or, with neither, its
// password. The zero Caller is Cubby itself.
type Caller struct {
	Account store.Account
	Session *store.Session
	Key     *store.Key
	// Address is where the request came from.
	Address string
}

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

// RequireLogin refuses keys, for actions that would let a leaked key outlive its revocation.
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
