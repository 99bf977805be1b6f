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
	// maxListedBytes is how much of each statement a list shows. It keeps a page of a thousand small.
	maxListedBytes = 16 << 10
	// maxPageBytes is where a page of rows ends early.
	maxPageBytes = 1_000_000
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
func (s *Service) Connections(
	ctx context.Context, by caller.Caller, scope store.GrantScope, page store.Page,
) ([]store.Connection, error) {
	return s.store.Connections(ctx, grant.Within(by, scope), page)
}

// Query is a logged statement with its parameters decoded.
type Query struct {
	store.Query
	Values *Parameters
}

// Queries lists statements, newest first.
func (s *Service) Queries(ctx context.Context, by caller.Caller, filter store.LogFilter) ([]Query, error) {
	scope, err := s.readable(ctx, by, filter.GrantScope)
	if err != nil {
		return nil, err
	}
	filter.GrantScope = scope
	found, err := s.store.LoggedQueries(ctx, filter, maxListedBytes)
	if err != nil {
		return nil, err
	}
	queries := make([]Query, len(found))
	for i, q := range found {
		queries[i] = s.decode(q)
	}
	return queries, nil
}

// Query gives one statement whole.
func (s *Service) Query(ctx context.Context, by caller.Caller, queryID id.ID) (Query, error) {
	scope, err := s.readable(ctx, by, store.GrantScope{})
	if err != nil {
		return Query{}, err
	}
	q, err := s.store.LoggedQuery(ctx, queryID, scope)
	if err != nil {
		return Query{}, err
	}
	return s.decode(q), nil
}

// Row is a captured row. Number counts from 0.
type Row struct {
	Number int
	Data   json.RawMessage
}

// Rows gives a statement and a page of its captured rows. The page ends early at 1 MB, but never
// before its first row.
func (s *Service) Rows(ctx context.Context, by caller.Caller, queryID id.ID, page store.Page) (Query, []Row, error) {
	q, err := s.Query(ctx, by, queryID)
	if err != nil {
		return Query{}, nil, err
	}
	result, err := s.store.QueryResult(ctx, queryID)
	if err != nil {
		return q, nil, err
	}
	return q, decodePage(s.decoders[q.Engine], result, page), nil
}

// readable narrows a scope to the statements that the caller may read: all for admins and viewers,
// and for owners those on their databases.
func (s *Service) readable(ctx context.Context, by caller.Caller, scope store.GrantScope) (store.GrantScope, error) {
	scope.Project = by.Project()
	if by.IsObserver() {
		return scope, nil
	}
	hasShared, err := s.store.HasShared(ctx, by.Account.ID)
	if err != nil {
		return store.GrantScope{}, err
	}
	if !hasShared {
		if err := by.RequireObserver(); err != nil {
			return store.GrantScope{}, err
		}
	}
	scope.Owner = by.Account.ID
	return scope, nil
}

func (s *Service) decode(q store.Query) Query {
	if q.Parameters == nil {
		return Query{Query: q}
	}
	values := s.decoders[q.Engine].Parameters(q.Parameters)
	return Query{Query: q, Values: &values}
}

func decodePage(decoder Decoder, result []byte, page store.Page) []Row {
	var rows []Row
	number := -1
	size := 0
	for header, raw := range eachRow(result) {
		number++
		if number < page.Offset {
			continue
		}
		if len(rows) == page.Limit {
			break
		}
		data := decoder.Row(header, raw)
		size += len(data)
		if size > maxPageBytes && len(rows) > 0 {
			break
		}
		rows = append(rows, Row{Number: number, Data: data})
	}
	return rows
}
