package fleet

import (
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/store"
)

func (f *Fleet) offeredKindOf(adminURL string) (engine.Kind, error) {
	address, err := dburl.Parse(adminURL)
	if err != nil {
		return "", fault.Field("url", "%s", err)
	}
	kind, _ := engine.KindOfScheme(address.Scheme)
	if !slices.Contains(f.options.Offered, kind) {
		return "", fault.Field("url", "The URL must be that of an engine on offer here.").With(fault.CodeEngineDisabled)
	}
	return kind, nil
}

// withTriedURL checks an admin URL, and runs a trial there. Then save commits the server, along with the trial's result.
func (f *Fleet) withTriedURL(
	ctx context.Context, row store.Server, adminURL string, save func(*store.Tx, trial.Report) error,
) error {
	if row.Configured {
		return fault.Field("url", "This server's URL comes from the settings.")
	}
	endpoint, err := external(row.Engine, adminURL)
	if err != nil {
		return fault.Field("url", "%s", err)
	}
	defer endpoint.Engine.Close()

	lock := trialLock(row.ID)
	if row.CreatedAt.IsZero() { // Another request that adds this same server has another id for it.
		lock = f.installation.For("trial at " + endpoint.Admin.Hosts)
	}
	return f.store.WithLock(ctx, lock, func(ctx context.Context) error {
		if err := f.checkEndpoint(ctx, row, endpoint); err != nil {
			return err
		}
		if err := f.store.SetTrialLeftovers(ctx, row.ID, true); err != nil {
			return err
		}
		steps := runTwiceIfUndecided(ctx, f.trialOn(endpoint))
		// A trial that the server's going down has cut short says nothing of its isolation.
		if len(steps.Failures()) > 0 {
			if err := f.checkEndpoint(ctx, row, endpoint); err != nil {
				return err
			}
		}
		return f.store.InTx(ctx, func(tx *store.Tx) error {
			if err := save(tx, steps); err != nil {
				return err
			}
			return tx.SaveServerTrial(ctx, row.ID, endpoint.address(), steps)
		})
	})
}

// checkEndpoint proves that an admin URL works, and that it leads to the server of this row and no other.
func (f *Fleet) checkEndpoint(ctx context.Context, row store.Server, endpoint Endpoint) error {
	// The request that had the lock before may have added this same server.
	if err := f.refresh(ctx); err != nil {
		return err
	}
	for _, other := range f.Servers() {
		if other.ID != row.ID && other.Admin.Hosts != "" && other.Admin.Hosts == endpoint.Admin.Hosts {
			return inUseAlready()
		}
	}

	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	if _, err := endpoint.Engine.Check(ctx); err != nil {
		return failedCheck(err)
	}
	return f.checkContents(ctx, row, endpoint.Engine)
}

// checkContents tells servers apart by their databases, since one server has many addresses.
func (f *Fleet) checkContents(ctx context.Context, row store.Server, server engine.Engine) error {
	names, err := server.Inventory(ctx)
	if err != nil {
		return failedCheck(err)
	}
	homes, err := f.store.ServersOfDatabases(ctx, names)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(homes, func(home id.ID) bool { return home != row.ID }) {
		return inUseAlready()
	}
	if row.Databases > 0 && len(homes) == 0 {
		return fault.New(fault.Conflict, "That URL leads to a server without any of this one's databases.").On("url")
	}
	return nil
}

// claimAddress refuses an address that another server has been given since checkEndpoint, on any replica.
func (f *Fleet) claimAddress(ctx context.Context, tx *store.Tx, serverID id.ID, adminURL string) error {
	rows, err := tx.LockServerAddresses(ctx)
	if err != nil {
		return err
	}
	wanted := hostsOf(adminURL)
	for _, other := range rows {
		otherURL, _ := f.keyring.Open(other.ID, other.SealedURL) // One that is absent or unreadable has no hosts.
		if other.ID != serverID && wanted != "" && hostsOf(otherURL) == wanted {
			return inUseAlready()
		}
	}
	return nil
}

// hostsOf is empty for a unix socket, and for what is no URL.
func hostsOf(adminURL string) string {
	address, _ := dburl.Parse(adminURL)
	return address.Hosts
}

func inUseAlready() error {
	return fault.New(fault.Conflict, "That server is in use already.").On("url")
}

func failedCheck(err error) error {
	return fault.Field("url", "The server did not pass its check: %s", err)
}
