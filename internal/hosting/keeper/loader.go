package keeper

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// forLoad marks the guest of a hold. It lasts until the next cut-off, which is the release or another hold.
const forLoad Purpose = 'h'

// underHold keeps the owner out of a tenant, if its database is held. Usually the user gets the hold's password.
// But where a new password would log the owner's app out for good, the user is locked, and a guest loads in its place.
func underHold(row store.Database, tenant engine.Tenant) engine.Tenant {
	if !state.Held(row.DatabaseCondition) {
		return tenant
	}
	password := heldPassword(tenant.Password, row.Hold)
	// Holding a database that is in use counts as a cut-off. So one with none is a new copy or a
	// trial, under the hold that it was made with, and no app has ever logged in to it.
	mayHaveApp := row.CutoffRevision > 0
	if !mayHaveApp || !row.Engine.KeepsConnections() {
		tenant.Password = password
		return tenant
	}
	if tenant.Mode == engine.Writable {
		tenant.Loader = engine.Guest{User: tenant.GuestName(byte(forLoad), row.Hold), Password: password, Level: engine.Full}
	}
	tenant.Mode = engine.Locked
	return tenant
}

func admitLoader(ctx context.Context, target Target) error {
	if target.Tenant.Loader == (engine.Guest{}) {
		return nil
	}
	return target.Server.Engine.Admit(ctx, target.Tenant, target.Tenant.Loader)
}
