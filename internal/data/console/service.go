// Package console works inside a database with its tenant's own login: browsing, queries, exports
// and documents.
package console

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// The limits of a query.
const (
	TimeLimit     = 15 * time.Second
	MaxRows       = 500
	MaxExportRows = 50_000
)

// Service reads and changes what is in databases.
type Service struct {
	store     *store.Store
	databases *database.Service
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service) *Service {
	return &Service{store: st, databases: databases}
}

func inSession(ctx context.Context, target database.Target, fn func(context.Context, engine.Session) error) error {
	switch {
	case !target.Hold.IsZero():
		return database.Busy()
	case target.Tenant.Mode == engine.Locked:
		return database.OutOfStorage()
	}
	ctx, cancel := context.WithTimeout(ctx, TimeLimit)
	defer cancel()
	session, err := target.Server.Engine.Connect(ctx, target.Access())
	if err != nil {
		return target.Server.Explain(err)
	}
	defer session.Close()
	if err = fn(ctx, session); err != nil && ctx.Err() != nil {
		return fault.New(fault.Invalid, "That took longer than the limit of %s, and was stopped.", TimeLimit)
	}
	return target.Server.Explain(err)
}

// Tables lists a database's tables by name.
func (s *Service) Tables(ctx context.Context, by caller.Caller, databaseID id.ID) ([]engine.Table, error) {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeRead)
	if err != nil {
		return nil, err
	}
	tables, err := target.Tables(ctx)
	slices.SortFunc(tables, func(a, b engine.Table) int { return cmp.Compare(a.Label(), b.Label()) })
	return slices.DeleteFunc(tables, func(t engine.Table) bool { return t.Internal }), err
}

// Request is a query if it has text, and else a window on a table.
type Request struct {
	Text   string
	Writes bool
	Table  engine.Table
	Window engine.Window
}

// Run gives what a request asks for. A query is audited, without its text, which may hold secrets.
func (s *Service) Run(ctx context.Context, by caller.Caller, databaseID id.ID, req Request) (engine.Result, error) {
	what := audit.Type("")
	if req.Text != "" {
		what, req.Window.Limit = audit.DatabaseQueried, MaxRows
	}
	return s.run(ctx, by, databaseID, req, what)
}

// Export is Run for all the rows, read-only. It fails rather than leave any out.
func (s *Service) Export(ctx context.Context, by caller.Caller, databaseID id.ID, req Request) (engine.Result, error) {
	req.Writes, req.Window.Offset, req.Window.Limit = false, 0, MaxExportRows
	result, err := s.run(ctx, by, databaseID, req, audit.DatabaseExported)
	if err == nil && result.More {
		err = fault.New(fault.TooLarge, "An export holds at most %d rows and %d MiB. Narrow it with a query, or download a backup.", MaxExportRows, engine.MaxResultBytes>>20)
	}
	return result, err
}

func (s *Service) run(ctx context.Context, by caller.Caller, databaseID id.ID, req Request, what audit.Type) (result engine.Result, err error) {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	if err = cmp.Or(by.RequireLogin(), err); err == nil && req.Text == "" {
		req.Table, err = target.Table(ctx, req.Table)
	}
	if err == nil && what != "" {
		details := database.Details(target.Database)
		details.Table, details.Level = req.Table.Label(), map[bool]engine.Level{false: engine.Read, true: engine.Write}[req.Writes]
		err = audit.Record(ctx, s.store.Queries, by, what, target.AccountID, details)
	}
	if err != nil {
		return result, err
	}
	err = inSession(ctx, target, func(ctx context.Context, session engine.Session) (err error) {
		if req.Text == "" {
			result, err = session.Browse(ctx, req.Table, req.Window)
		} else {
			result, err = session.Query(ctx, engine.Query{Text: req.Text, Writes: req.Writes, MaxRows: req.Window.Limit})
		}
		return err
	})
	return result, err
}
