package fleet

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// DefaultCapacity is how many databases a server takes unless an admin says otherwise.
	DefaultCapacity = 10_000
	maxCapacity     = 1_000_000
	maxNameLength   = 63
)

// Status is a server as an admin sees it.
type Status struct {
	store.Server
	// Host and Port are those in connection strings.
	Host string
	Port int
	// Problem is why it is not up.
	Problem error
}

// Change holds the fields of a server to set; nil leaves one as it is.
type Change struct {
	Name       *string
	URL        *string
	PublicHost *string
	PublicPort *int
	Capacity   *int
	Draining   *bool
}

// List gives admins every server.
func (f *Fleet) List(ctx context.Context, by caller.Caller) ([]Status, error) {
	if err := by.RequireAdmin(); err != nil {
		return nil, err
	}
	rows, err := f.store.CountedServers(ctx)
	statuses := make([]Status, len(rows))
	for i, row := range rows {
		statuses[i] = Status{Server: row, Problem: errors.New("the settings switch it off")}
		if server, err := f.Server(row.ID, row.Engine); err == nil {
			statuses[i].Host, statuses[i].Port, statuses[i].Problem = server.Host, server.Port, server.Problem()
		}
	}
	return statuses, err
}

// Get gives admins one server.
func (f *Fleet) Get(ctx context.Context, by caller.Caller, serverID id.ID) (Status, error) {
	statuses, err := f.List(ctx, by)
	if i := slices.IndexFunc(statuses, func(s Status) bool { return s.ID == serverID }); i >= 0 {
		return statuses[i], nil
	}
	return Status{}, cmp.Or[error](err, fault.Missing("Server"))
}

// Add takes a server into use, once its admin URL has passed the engine's check.
func (f *Fleet) Add(ctx context.Context, by caller.Caller, change Change) (Status, error) {
	if err := by.RequireAdmin(); err != nil {
		return Status{}, err
	}
	address, err := dburl.Parse(*cmp.Or(change.URL, new("")))
	if err != nil {
		return Status{}, fault.Field("url", "%s", err)
	}
	kind, _ := engine.KindOfScheme(address.Scheme)
	if !slices.Contains(f.options.Offered, kind) {
		return Status{}, fault.Field("url", "The URL must be that of an engine on offer here.").With(fault.CodeEngineDisabled)
	}
	row := store.Server{ID: id.New(), Engine: kind, Capacity: DefaultCapacity}
	return f.save(ctx, by, audit.ServerAdded, row, change, func(*store.Tx) (store.Server, error) { return row, nil })
}

// Update changes a server. A new URL must lead to the same data.
func (f *Fleet) Update(ctx context.Context, by caller.Caller, serverID id.ID, change Change) (Status, error) {
	status, err := f.Get(ctx, by, serverID)
	if err != nil {
		return Status{}, err
	}
	return f.save(ctx, by, audit.ServerUpdated, status.Server, change, func(tx *store.Tx) (store.Server, error) { return tx.LockServer(ctx, serverID) })
}

func (f *Fleet) save(ctx context.Context, by caller.Caller, what audit.Type, seen store.Server, change Change, read func(*store.Tx) (store.Server, error)) (Status, error) {
	if change.URL != nil {
		if err := f.checkURL(ctx, seen, *change.URL); err != nil {
			return Status{}, err
		}
	}
	err := f.store.InTx(ctx, func(tx *store.Tx) error {
		row, err := read(tx)
		if err := cmp.Or(err, change.apply(&row)); err != nil {
			return err
		}
		if change.URL != nil {
			row.SealedURL = f.keyring.Seal(row.ID, *change.URL)
		}
		if err := tx.SaveServer(ctx, row); err != nil {
			return err
		}
		return record(ctx, tx, by, what, row)
	})
	if err := cmp.Or(err, f.refresh(ctx)); err != nil {
		return Status{}, err
	}
	f.wakeRestock()
	return f.Get(ctx, by, seen.ID)
}

func (c Change) apply(row *store.Server) (err error) {
	row.PublicHost, row.PublicPort = strings.TrimSpace(*cmp.Or(c.PublicHost, &row.PublicHost)), *cmp.Or(c.PublicPort, &row.PublicPort)
	row.Capacity, row.Draining = *cmp.Or(c.Capacity, &row.Capacity), *cmp.Or(c.Draining, &row.Draining)
	switch {
	case row.PublicHost != "" && !dburl.IsHost(row.PublicHost):
		return fault.Field("public_host", "The public host must be a host name or an IP address, without a port.")
	case row.PublicPort < 0 || row.PublicPort > math.MaxUint16:
		return fault.Field("public_port", "The public port must be from 1 to 65535.")
	case row.Capacity < 1 || row.Capacity > maxCapacity:
		return fault.Field("capacity", "The capacity must be from 1 to %d databases.", maxCapacity)
	}
	row.Name, err = fault.Line("name", *cmp.Or(c.Name, &row.Name), maxNameLength)
	return err
}

func (f *Fleet) checkURL(ctx context.Context, row store.Server, raw string) error {
	if row.Configured {
		return fault.Field("url", "This server's URL comes from the settings.")
	}
	endpoint, err := external(row.Engine, raw)
	if err != nil {
		return fault.Field("url", "%s", err)
	}
	defer endpoint.Engine.Close()
	for _, other := range f.Servers() {
		if other.ID != row.ID && other.Admin.Hosts != "" && other.Admin.Hosts == endpoint.Admin.Hosts {
			return fault.New(fault.Conflict, "That server is in use already.").On("url")
		}
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	if _, err := endpoint.Engine.Check(ctx); err != nil {
		return fault.Field("url", "The server did not pass its check: %s", err)
	}
	return f.checkContents(ctx, row, endpoint.Engine)
}

// checkContents tells servers apart by their databases, since one server has many addresses.
func (f *Fleet) checkContents(ctx context.Context, row store.Server, server engine.Engine) error {
	names, err := server.Inventory(ctx)
	if err != nil {
		return fault.Field("url", "The server did not pass its check: %s", err)
	}
	homes, err := f.store.ServersOfDatabases(ctx, names)
	switch {
	case err != nil:
		return err
	case slices.ContainsFunc(homes, func(home id.ID) bool { return home != row.ID }):
		return fault.New(fault.Conflict, "That server is in use already.").On("url")
	case row.Databases > 0 && len(homes) == 0:
		return fault.New(fault.Conflict, "That URL leads to a server without any of this one's databases.").On("url")
	}
	return nil
}

// Remove takes an empty server out of use. With forget, it also removes the records of the
// databases on one that is down. Nothing on the server is dropped.
func (f *Fleet) Remove(ctx context.Context, by caller.Caller, serverID id.ID, forget bool) error {
	status, err := f.Get(ctx, by, serverID)
	if err == nil && forget {
		err = by.RequireLogin()
	}
	if err != nil {
		return err
	}
	server, _ := f.Server(serverID, status.Engine)
	up, named := server != nil && server.Call(ctx, server.Ready) == nil, server != nil && status.Configured
	err = f.store.InTx(ctx, func(tx *store.Tx) error {
		row, err := tx.LockServer(ctx, serverID)
		switch {
		case err != nil:
			return err
		case row.Databases > 0 && (up || !forget):
			return fault.New(fault.Conflict, "This server still has %d databases. Only a server that is down can be forgotten with them.", row.Databases)
		case row.Databases == 0 && named:
			return fault.New(fault.Conflict, "The settings name this server. Drain it, or change them.")
		}
		if err := cmp.Or(forgetDatabases(ctx, tx, by, serverID), record(ctx, tx, by, audit.ServerRemoved, row)); err != nil || named {
			return err
		}
		return tx.DeleteServer(ctx, serverID)
	})
	return cmp.Or(err, f.refresh(ctx))
}

func forgetDatabases(ctx context.Context, tx *store.Tx, by caller.Caller, serverID id.ID) error {
	forgotten, err := tx.ForgetDatabasesOn(ctx, serverID)
	for _, db := range forgotten {
		err = cmp.Or(err, audit.Record(ctx, tx.Queries, by, audit.DatabaseForgotten, db.AccountID,
			audit.Details{DatabaseID: id.AsUUID(db.ID), Name: db.Name, Engine: db.Engine}))
	}
	return err
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, row store.Server) error {
	return audit.Record(ctx, tx.Queries, by, what, id.ID{},
		audit.Details{ServerID: id.AsUUID(row.ID), Name: row.Name, Engine: row.Engine, Slots: row.Capacity, Disabled: &row.Draining})
}
