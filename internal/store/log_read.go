package store

import (
	"context"
	"math"
	"strconv"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Connection is one client's time at the gateway.
type Connection struct {
	ID                          id.ID
	SourceIP                    string
	ConnectedAt, LastActivityAt time.Time
	DisconnectedAt              *time.Time
	Queries, BytesTransferred   int64
	Error                       string
	Under
}

// Under is the grant that something in the log happened under. A name is empty once its bearer is gone.
type Under struct {
	GrantID, UserID, DatabaseID id.ID
	Engine                      engine.Kind
	Username, DatabaseName      string
}

const underColumns = `g.id, g.user_id, g.database_id, g.engine, coalesce((SELECT username FROM accounts WHERE id = g.user_id), ''),
	coalesce((SELECT name FROM databases WHERE id = g.database_id), (SELECT name FROM registered_databases WHERE id = g.database_id), '')`

// LogFilter picks connections or queries. A zero field matches any.
type LogFilter struct {
	GrantScope
	// These three apply to queries alone.
	ID, Connection id.ID
	Period
	Page
}

// newest is a query for one page of the ids in a log table. The newest of each grant are merged,
// which takes as long whichever filters are combined and however long the log is.
func (w *where) newest(table string, f LogFilter) string {
	w.id("id", f.ID)
	if !f.Start.IsZero() {
		w.holds("id >= " + w.arg(id.FirstAt(f.Start)))
	}
	if !f.End.IsZero() {
		w.holds("id < " + w.arg(id.FirstAt(f.End.Add(time.Millisecond))))
	}
	if f.GrantScope == (GrantScope{}) && f.Connection.IsZero() {
		return `SELECT id FROM ` + table + w.paged("id DESC", f.Page)
	}
	// With = in place of ANY, the planner may walk the whole log in search of a rare value.
	column, value := "grant_id", "g.id"
	if !f.Connection.IsZero() {
		column, value = "connection_id", w.arg(f.Connection)+"::uuid"
	}
	w.holds(column + " = ANY (ARRAY[" + value + "])")
	ofEach := `SELECT id FROM ` + table + w.paged(column+" DESC, id DESC", Page{Limit: f.Limit + f.Offset})
	w.conditions = nil
	if !f.Connection.IsZero() {
		w.holds("g.id = (SELECT grant_id FROM connections WHERE id = " + value + ")")
	}
	w.grants(f.GrantScope)
	return `SELECT newest.id FROM grants g, LATERAL (` + ofEach + `) newest` + w.paged("newest.id DESC", f.Page)
}

// Connections lists connections, newest first.
func (q Queries) Connections(ctx context.Context, scope GrantScope, page Page) ([]Connection, error) {
	var w where
	ids := w.newest("connections", LogFilter{GrantScope: scope, Page: page})
	return many[Connection](ctx, q, `
		SELECT c.id, source_ip, connected_at, last_activity_at, disconnected_at, queries, c.bytes_transferred, error, `+underColumns+`
		FROM connections c JOIN grants g ON g.id = c.grant_id WHERE c.id = ANY (ARRAY(`+ids+`)) ORDER BY c.id DESC`, w.args...)
}

// Query is a logged statement without its result.
type Query struct {
	ID, ConnectionID id.ID
	ExecutedAt       time.Time
	DurationMS       *float64
	RowsAffected     *int64
	RowsCaptured     int
	Text, Error      string
	Parameters       []byte
	// Shortened is set when Text or Parameters were too long for a list.
	Shortened bool
	Under
}

// LoggedQueries lists statements, newest first, with at most maxBytes of text and of parameters each.
func (q Queries) LoggedQueries(ctx context.Context, f LogFilter, maxBytes int) ([]Query, error) {
	var w where
	ids, most := w.newest("queries", f), strconv.Itoa(maxBytes)
	return many[Query](ctx, q, `
		SELECT q.id, connection_id, executed_at, duration_ms, rows_affected, rows_captured, substr(sql_text, 1, `+most+`), error,
			CASE WHEN length(parameters) <= `+most+` THEN parameters END, greatest(octet_length(sql_text), length(parameters)) > `+most+`, `+underColumns+`
		FROM queries q JOIN grants g ON g.id = q.grant_id WHERE q.id = ANY (ARRAY(`+ids+`)) ORDER BY q.id DESC`, w.args...)
}

// LoggedQuery finds a whole statement within a scope.
func (q Queries) LoggedQuery(ctx context.Context, query id.ID, scope GrantScope) (Query, error) {
	found, err := q.LoggedQueries(ctx, LogFilter{ID: query, GrantScope: scope, Page: Page{Limit: 1}}, math.MaxInt32-1)
	return first(found, err, query, "Query")
}

// QueryResult is the rows that were captured for a statement.
func (q Queries) QueryResult(ctx context.Context, query id.ID) ([]byte, error) {
	result, err := value[[]byte](ctx, q, `SELECT result FROM queries WHERE id = $1`, query)
	return result, orMissing(err, "Query")
}

// HasShared reports whether an account owns a database, or has grants on one that it owned.
func (q Queries) HasShared(ctx context.Context, account id.ID) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM databases WHERE account_id = $1) OR EXISTS (SELECT FROM grants WHERE owner_id = $1 AND NOT registered)`, account)
}
