// Package space shows where a database's space goes, and frees it. Everything here works while
// the database is over quota or its login is locked, so that there is always a way out.
package space

import (
	"cmp"
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// Reclaim is the operation that rewrites a database's tables.
const Reclaim operation.Kind = "reclaim"

// Service measures and frees space.
type Service struct {
	store      *store.Store
	databases  *database.Service
	operations *operation.Runner
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service, operations *operation.Runner) *Service {
	s := &Service{store: st, databases: databases, operations: operations}
	operations.Handle(Reclaim, operation.Handler{Do: s.reclaim})
	return s
}

// Report is a database's use of space.
type Report struct {
	History []store.SizePoint
	Tables  []engine.Table
	// Unreachable is set when the tables could not be listed.
	Unreachable bool
	// Reclaim is the latest such operation, if there is one.
	Reclaim *store.Operation
}

// Report gives what the store knows even while the database's server is down.
func (s *Service) Report(ctx context.Context, by caller.Caller, databaseID id.ID) (report Report, err error) {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeRead)
	if err != nil {
		return Report{}, err
	}
	report.Tables, err = target.Tables(ctx)
	report.Unreachable = err != nil
	if report.History, err = s.store.SizeHistory(ctx, databaseID); err != nil {
		return Report{}, err
	}
	latest, err := s.store.LatestOperation(ctx, databaseID, string(Reclaim))
	if err == nil {
		report.Reclaim = &latest
	}
	return report, fault.Unless(err, fault.NotFound)
}

// Measure measures a database now.
func (s *Service) Measure(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	return s.databases.Measure(ctx, target)
}

// EmptyTable removes every row of a table.
func (s *Service) EmptyTable(ctx context.Context, by caller.Caller, databaseID id.ID, table engine.Table, force bool) error {
	return s.free(ctx, by, databaseID, table, force, audit.TableEmptied, engine.Session.Empty)
}

// DropTable removes a table.
func (s *Service) DropTable(ctx context.Context, by caller.Caller, databaseID id.ID, table engine.Table, force bool) error {
	return s.free(ctx, by, databaseID, table, force, audit.TableDropped, engine.Session.Drop)
}

func (s *Service) free(ctx context.Context, by caller.Caller, databaseID id.ID, table engine.Table, force bool, what audit.Type,
	do func(engine.Session, context.Context, engine.Table, bool) error,
) error {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	if err := cmp.Or(by.RequireLogin(), err); err != nil {
		return err
	}
	if table, err = target.Table(ctx, table); err != nil {
		return err
	}
	// No transaction spans the store and an engine. Recording first means that no data goes unrecorded.
	details := database.Details(target.Database)
	details.Table = table.Label()
	if err := audit.Record(ctx, s.store.Queries, by, what, target.AccountID, details); err != nil {
		return err
	}
	if err := s.databases.InSession(ctx, target, func(session engine.Session) error { return do(session, ctx, table, force) }); err != nil {
		return errors.Join(err, audit.Record(context.WithoutCancel(ctx), s.store.Queries, by, audit.TableChangeFailed, target.AccountID, details))
	}
	return s.databases.Measure(ctx, target)
}

// StartReclaim queues the rewriting of a database's tables.
func (s *Service) StartReclaim(ctx context.Context, by caller.Caller, databaseID id.ID) error {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := s.operations.Start(ctx, tx, Reclaim, target.Database, operation.Params{}); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, audit.DatabaseReclaimed, target.AccountID, database.Details(target.Database))
	})
}

func (s *Service) reclaim(ctx context.Context, op store.Operation) error {
	target, err := s.databases.OpenForJob(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	tables, err := target.Tables(ctx)
	if err != nil {
		return err
	}
	err = s.databases.InSession(ctx, target, func(session engine.Session) (first error) {
		var done int64
		for _, table := range tables {
			done += table.Bytes
			first = cmp.Or(first, session.Reclaim(ctx, table), s.store.SetOperationProgress(ctx, op.ID, done))
		}
		return first
	})
	return cmp.Or(err, s.databases.Measure(ctx, target))
}
