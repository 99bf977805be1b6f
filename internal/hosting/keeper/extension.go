package keeper

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
)

// extensionTimeout is generous: PostGIS takes a second or two on a server that is not busy.
const extensionTimeout = 45 * time.Second

// Extender gives the part of the database's server that adds extensions, or fails for an engine that has none.
func (t Target) Extender() (engine.Extender, error) {
	extender, ok := t.Server.Engine.(engine.Extender)
	if !ok || !t.Engine.HasExtensions() {
		return nil, fault.New(fault.Invalid, "Extensions are for PostgreSQL databases, and this one is %s.", t.Engine.Title())
	}
	return extender, nil
}

// AddExtension reports false if the extension was there already. It holds the database's lock, so that no other
// extension, hold or drop comes in between.
func (k *Keeper) AddExtension(
	ctx context.Context, target Target, request engine.ExtensionRequest, allowed []string,
) (added bool, err error) {
	extender, err := target.Extender()
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithTimeout(ctx, extensionTimeout)
	defer cancel()
	err = k.store.WithLock(ctx, target.ID, func(ctx context.Context) error {
		now, err := k.OpenForJob(ctx, target.ID)
		if err != nil {
			return err
		}
		// An extension brings data, as an import does.
		if err := now.State().Check(state.Import); err != nil {
			return err
		}
		added, err = extender.AddExtension(ctx, now.Tenant, request, allowed)
		return err
	})
	return added, target.Server.Explain(err)
}

// RemoveExtension takes back a request. Under the lock, it comes after an attempt that is still adding the extension.
func (k *Keeper) RemoveExtension(ctx context.Context, target Target, request engine.ExtensionRequest) error {
	extender, err := target.Extender()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, extensionTimeout)
	defer cancel()
	return k.store.WithLock(ctx, target.ID, func(ctx context.Context) error {
		return target.Server.Explain(extender.RemoveExtension(ctx, target.Tenant, request))
	})
}
