package engine

import (
	"context"
	"errors"
	"strings"
)

// Guest is a further login to a tenant's database. It works whatever the tenant's mode.
type Guest struct {
	// User starts with the tenant's GuestPrefix.
	User     string
	Password string
}

// GuestPrefix starts the name of each of the tenant's guests, and of nobody else.
func (t Tenant) GuestPrefix() string { return t.User + "_" }

// ValidateGuest refuses a guest that is not the tenant's.
func (t Tenant) ValidateGuest(g Guest) error {
	if !strings.HasPrefix(g.User, t.GuestPrefix()) {
		return errors.New("a guest's name starts with its tenant's")
	}
	return Tenant{Database: t.Database, User: g.User, Password: g.Password, Mode: Writable}.Validate()
}

// Host keeps a tenant's guests. Engine.Drop removes them with the tenant.
type Host interface {
	// Admit makes a guest with the rights of a writable tenant.
	Admit(ctx context.Context, t Tenant, g Guest) error
	// Dismiss ends a guest's connections and removes it.
	Dismiss(ctx context.Context, t Tenant, user string) error
}
