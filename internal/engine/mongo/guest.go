package mongo

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// Admit implements engine.Host. A guest has a role of its own name.
func (e *Engine) Admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	return e.failure("add a login to "+t.Database, e.admit(ctx, t, g), g.Password)
}

func (e *Engine) admit(ctx context.Context, t engine.Tenant, g engine.Guest) error {
	if err := t.ValidateGuest(g); err != nil {
		return err
	}
	allowed := guestRights(g.Level)
	err := e.setRole(ctx, "createRole", g.User, t.Database, allowed)
	if hasCode(err, roleExists) {
		err = e.setRole(ctx, "updateRole", g.User, t.Database, allowed)
	}
	if err != nil {
		return err
	}
	return e.putUser(ctx, user{name: g.User, password: g.Password, role: g.User})
}

// Dismiss implements engine.Host.
func (e *Engine) Dismiss(ctx context.Context, _ engine.Tenant, name string) error {
	action := "remove " + name
	if err := e.evictUser(ctx, name); err != nil {
		return e.failure(action, err)
	}
	return e.failure(action, e.dropRole(ctx, name))
}

// Guests implements engine.Host. It finds guests by their roles, which are made first and dropped last.
func (e *Engine) Guests(ctx context.Context, t engine.Tenant) ([]string, error) {
	roles, err := e.allRoles(ctx)
	return t.Guests(roles), e.failure("list the logins of "+t.Database, err)
}

func (e *Engine) dismissGuests(ctx context.Context, t engine.Tenant) error {
	guests, err := e.Guests(ctx, t)
	if err != nil {
		return err
	}
	for _, name := range guests {
		if err := e.Dismiss(ctx, t, name); err != nil {
			return err
		}
	}
	return nil
}
