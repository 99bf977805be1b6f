package engine

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Level is what a guest may do. Read and Write are spelt as in the API.
type Level string

const (
	// Read sees the data.
	Read Level = "read"
	// Write changes data, and not the schema.
	Write Level = "write"
	// Full has the rights of a writable tenant.
	Full Level = "full"
)

// Guest is a further login to a tenant's database. It works whatever the tenant's mode.
type Guest struct {
	// User comes from the tenant's GuestName.
	User     string
	Password string
	Level    Level
}

// guestPattern matches a letter for a guest's purpose, and an id.
const guestPattern = `[a-z][0-9a-z]{26}`

var guestSuffix = regexp.MustCompile(`^_` + guestPattern + `$`)

// GuestName names a guest by a letter for its purpose and an id, which no person would choose.
func (t Tenant) GuestName(purpose byte, of id.ID) string {
	return t.User + "_" + string(purpose) + strings.ToLower(of.String())
}

// HasGuest reports whether user is a name that GuestName gives.
func (t Tenant) HasGuest(user string) bool {
	suffix, ok := strings.CutPrefix(user, t.User)
	return ok && guestSuffix.MatchString(suffix)
}

// Guests picks the tenant's guests out of a list of users.
func (t Tenant) Guests(users []string) []string {
	return slices.DeleteFunc(users, func(user string) bool { return !t.HasGuest(user) })
}

// ValidateGuest refuses a guest that is not the tenant's.
func (t Tenant) ValidateGuest(g Guest) error {
	if g.Level != Read && g.Level != Write && g.Level != Full {
		return fmt.Errorf("unknown level %q", g.Level)
	}
	if !t.HasGuest(g.User) {
		return errors.New("a guest's name starts with its tenant's")
	}
	return Tenant{Database: t.Database, User: g.User, Password: g.Password, Mode: Writable}.Validate()
}

// Host keeps a tenant's guests. Engine.Drop removes them with the tenant.
type Host interface {
	// Admit makes a guest, or gives one its password and exactly the rights of its level.
	Admit(ctx context.Context, t Tenant, g Guest) error
	// Dismiss ends a guest's connections and removes it. What it made in the database stays, as the tenant's.
	Dismiss(ctx context.Context, t Tenant, user string) error
	// Guests lists the names of a tenant's guests.
	Guests(ctx context.Context, t Tenant) ([]string, error)
}
