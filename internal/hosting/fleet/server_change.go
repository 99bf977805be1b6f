package fleet

import (
	"context"
	"math"
	"strings"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// DefaultCapacity is how many databases a server takes unless an admin says otherwise.
	DefaultCapacity = 10_000
	maxCapacity     = 1_000_000
	maxNameLength   = 63
)

// Change holds the fields of a server to set; nil leaves one as it is.
type Change struct {
	Name       *string
	URL        *string
	PublicHost *string
	PublicPort *int
	Capacity   *int
	Draining   *bool
}

// Add takes a server into use, once its admin URL has passed the engine's check, and its trial has shown no breach.
func (s *Service) Add(ctx context.Context, by caller.Caller, change Change) (Status, error) {
	if err := by.RequireAdmin(); err != nil {
		return Status{}, err
	}
	ctx, done := s.fleet.forTrial(ctx)
	defer done()
	var adminURL string
	if change.URL != nil {
		adminURL = *change.URL
	}
	kind, err := s.fleet.offeredKindOf(adminURL)
	if err != nil {
		return Status{}, err
	}
	row := store.Server{ID: id.New(), Engine: kind, Capacity: DefaultCapacity}
	if _, err := checkFields(change.appliedTo(row)); err != nil {
		return Status{}, err
	}
	err = s.fleet.withTriedURL(ctx, row, adminURL, func(tx *store.Tx, steps trial.Report) error {
		if breach, found := steps.Breach(); found {
			return refuseBreach(breach, steps)
		}
		return s.save(ctx, tx, by, audit.ServerAdded, row, change)
	})
	if err != nil {
		return Status{}, err
	}
	return s.takeIntoUse(ctx, by, row.ID)
}

func refuseBreach(breach trial.Step, steps trial.Report) error {
	message := "The server does not keep tenants apart, so it was not added. " + breach.Explain()
	if !steps.LeftNothing() {
		message += " The trial's tenants could not be dropped. The next attempt to add the server drops them."
	}
	return fault.Field("url", "%s", message)
}

// Update changes a server. A new URL must lead to the same data, and gets a trial. It is taken even
// after a breach, since it may be Cubby's only way to the databases that are there.
func (s *Service) Update(ctx context.Context, by caller.Caller, serverID id.ID, change Change) (Status, error) {
	ctx, done := s.fleet.forTrial(ctx)
	defer done()
	status, err := s.Get(ctx, by, serverID)
	if err != nil {
		return Status{}, err
	}
	update := func(tx *store.Tx) error {
		row, err := tx.LockServer(ctx, serverID)
		if err != nil {
			return err
		}
		if change.URL != nil && status.Databases == 0 && row.Databases > 0 {
			return fault.New(fault.Conflict, "A database was placed on this server while its new URL was checked. Try again.")
		}
		return s.save(ctx, tx, by, audit.ServerUpdated, row, change)
	}
	if change.URL == nil {
		err = s.fleet.store.InTx(ctx, update)
	} else {
		err = s.fleet.withTriedURL(ctx, status.Server, *change.URL, func(tx *store.Tx, _ trial.Report) error { return update(tx) })
	}
	if err != nil {
		return Status{}, err
	}
	return s.takeIntoUse(ctx, by, serverID)
}

func (s *Service) save(
	ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, row store.Server, change Change,
) error {
	row, err := checkFields(change.appliedTo(row))
	if err != nil {
		return err
	}
	if change.URL != nil {
		if err := s.fleet.claimAddress(ctx, tx, row.ID, *change.URL); err != nil {
			return err
		}
		row.SealedURL = s.fleet.keyring.Seal(row.ID, *change.URL)
	}
	if err := tx.SaveServer(ctx, row); err != nil {
		return err
	}
	return record(ctx, tx, by, what, row)
}

// takeIntoUse makes a saved change hold on this replica at once. The others follow within seconds.
func (s *Service) takeIntoUse(ctx context.Context, by caller.Caller, serverID id.ID) (Status, error) {
	if err := s.fleet.refresh(ctx); err != nil {
		return Status{}, err
	}
	s.fleet.wakeRestock()
	return s.Get(ctx, by, serverID)
}

func (c Change) appliedTo(row store.Server) store.Server {
	if c.Name != nil {
		row.Name = *c.Name
	}
	if c.PublicHost != nil {
		row.PublicHost = strings.TrimSpace(*c.PublicHost)
	}
	if c.PublicPort != nil {
		row.PublicPort = *c.PublicPort
	}
	if c.Capacity != nil {
		row.Capacity = *c.Capacity
	}
	if c.Draining != nil {
		row.Draining = *c.Draining
	}
	return row
}

// checkFields gives the server with its name trimmed.
func checkFields(row store.Server) (store.Server, error) {
	switch {
	case row.PublicHost != "" && !dburl.IsHost(row.PublicHost):
		return row, fault.Field("public_host", "The public host must be a host name or an IP address, without a port.")
	case row.PublicPort < 0 || row.PublicPort > math.MaxUint16:
		return row, fault.Field("public_port", "The public port must be from 1 to 65535.")
	case row.Capacity < 1 || row.Capacity > maxCapacity:
		return row, fault.Field("capacity", "The capacity must be from 1 to %d databases.", maxCapacity)
	}
	name, err := fault.Line("name", row.Name, maxNameLength)
	row.Name = name
	return row, err
}
