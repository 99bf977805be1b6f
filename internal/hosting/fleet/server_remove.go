package fleet

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Remove takes an empty server out of use. With forget, it also removes the records of the
// databases on one that is down. Nothing on the server is dropped.
func (s *Service) Remove(ctx context.Context, by caller.Caller, serverID id.ID, forget bool) error {
	status, err := s.Get(ctx, by, serverID)
	if err != nil {
		return err
	}
	if forget {
		if err := by.RequireLogin(); err != nil {
			return err
		}
	}
	server, err := s.fleet.Server(serverID, status.Engine)
	switchedOn := err == nil
	up := switchedOn && server.Call(ctx, server.Ready) == nil
	removal := removal{server: serverID, mayForget: forget && !up, inSettings: switchedOn && status.Configured}

	if err := s.fleet.store.InTx(ctx, func(tx *store.Tx) error { return removal.commit(ctx, tx, by) }); err != nil {
		return err
	}
	return s.fleet.refresh(ctx)
}

type removal struct {
	server    id.ID
	mayForget bool
	// inSettings marks a server that the settings name. Its databases can be forgotten, but its row stays.
	inSettings bool
}

func (r removal) commit(ctx context.Context, tx *store.Tx, by caller.Caller) error {
	row, err := tx.LockServer(ctx, r.server)
	if err != nil {
		return err
	}
	if row.Databases > 0 && !r.mayForget {
		return fault.New(fault.Conflict,
			"This server still has %d databases. Only a server that is down can be forgotten with them.", row.Databases)
	}
	if row.Databases == 0 && r.inSettings {
		return fault.New(fault.Conflict, "The settings name this server. Drain it, or change them.")
	}

	if err := forgetDatabases(ctx, tx, by, r.server); err != nil {
		return err
	}
	if err := record(ctx, tx, by, audit.ServerRemoved, row); err != nil {
		return err
	}
	if r.inSettings {
		return nil
	}
	return tx.DeleteServer(ctx, r.server)
}

func forgetDatabases(ctx context.Context, tx *store.Tx, by caller.Caller, serverID id.ID) error {
	forgotten, err := tx.ForgetDatabasesOn(ctx, serverID)
	if err != nil {
		return err
	}
	for _, db := range forgotten {
		details := audit.Details{DatabaseID: id.AsUUID(db.ID), Name: db.Name, Engine: db.Engine}
		if err := audit.Record(ctx, tx.Queries, by, audit.DatabaseForgotten, db.AccountID, details); err != nil {
			return err
		}
	}
	return nil
}
