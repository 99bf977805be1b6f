package querylog

import (
	"context"
	"encoding/json"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// maxListedBytes keeps a page of a thousand statements small.
	maxListedBytes = 16 << 10
	maxPageBytes   = 1_000_000
)

// Service reads the log.
type Service struct {
	store    *store.Store
	decoders map[engine.Kind]Decoder
}

// NewService makes the service.
func NewService(st *store.Store, decoders map[engine.Kind]Decoder) *Service {
	return &Service{store: st, decoders: decoders}
}

// Connections gives the connections under the grants that the caller may see.
func (s *Service) Connections(ctx context.Context, by caller.Caller, scope store.GrantScope, page store.Page) ([]store.Connection, error) {
	return s.store.Connections(ctx, grant.Within(by, scope), page)
}

// Query is a logged statement with its parameters decoded.
type Query struct {
	store.Query
	Values *Parameters
}

// readable narrows a scope to the statements that the caller may read: all for admins and viewers,
// and for owners those on their databases.
func (s *Service) readable(ctx context.Context, by caller.Caller, scope store.GrantScope) (store.GrantScope, error) {
	if scope.Project = by.Project(); by.IsObserver() {
		return scope, nil
	}
	scope.Owner = by.Account.ID
	if owns, err := s.store.HasShared(ctx, by.Account.ID); owns || err != nil {
		return scope, err
	}
	return scope, by.RequireObserver()
}

func (s *Service) decode(q store.Query) Query {
	if q.Parameters == nil {
		return Query{Query: q}
	}
	return Query{q, new(s.decoders[q.Engine].Parameters(q.Parameters))}
}

// Queries lists statements, newest first.
func (s *Service) Queries(ctx context.Context, by caller.Caller, filter store.LogFilter) (_ []Query, err error) {
	if filter.GrantScope, err = s.readable(ctx, by, filter.GrantScope); err != nil {
		return nil, err
	}
	found, err := s.store.LoggedQueries(ctx, filter, maxListedBytes)
	queries := make([]Query, len(found))
	for i, q := range found {
		queries[i] = s.decode(q)
	}
	return queries, err
}

// Query gives one statement whole.
func (s *Service) Query(ctx context.Context, by caller.Caller, queryID id.ID) (Query, error) {
	scope, err := s.readable(ctx, by, store.GrantScope{})
	if err != nil {
		return Query{}, err
	}
	q, err := s.store.LoggedQuery(ctx, queryID, scope)
	return s.decode(q), err
}

// Row is a captured row. Number counts from 0.
type Row struct {
	Number int
	Data   json.RawMessage
}

// Rows gives a statement and a page of its captured rows. The page ends early at 1 MB, but never
// before its first row.
func (s *Service) Rows(ctx context.Context, by caller.Caller, queryID id.ID, page store.Page) (q Query, rows []Row, err error) {
	if q, err = s.Query(ctx, by, queryID); err != nil {
		return q, nil, err
	}
	result, err := s.store.QueryResult(ctx, queryID)
	number, size := -1, 0
	for header, raw := range eachRow(result) {
		if number++; number < page.Offset {
			continue
		}
		row := Row{number, s.decoders[q.Engine].Row(header, raw)}
		if size += len(row.Data); len(rows) == page.Limit || size > maxPageBytes && len(rows) > 0 {
			break
		}
		rows = append(rows, row)
	}
	return q, rows, err
}
