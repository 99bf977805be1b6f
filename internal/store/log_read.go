package store

import (
	"context"
	"math"
	"strconv"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// wholeText is the greatest length that PostgreSQL's substr takes from the first character.
const wholeText = math.MaxInt32 - 1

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

// Under is the grant that something in the log happened under. A name is empty once its user or database is gone.
type Under struct {
	GrantID, UserID, DatabaseID id.ID
	Engine                      engine.Kind
	Username, DatabaseName      string
}

// underColumns reads an Under from the grant g.
const underColumns = `g.id, g.user_id, g.database_id, g.engine,
	coalesce((SELECT username FROM accounts WHERE id = g.user_id), ''),
	coalesce(
		(SELECT name FROM databases WHERE id = g.database_id),
		(SELECT name FROM registered_databases WHERE id = g.database_id),
		'')`

// LogFilter picks connections or queries. A zero field matches any.
type LogFilter struct {
	GrantScope
	// ID, Connection and Period apply to queries alone.
	ID, Connection id.ID
	Period
	Page
}

// newest builds a query for one page of the ids in a log table. It merges the newest rows of each
// grant, so its cost does not grow with the log, whichever filters are combined.
func (w *where) newest(table string, f LogFilter) string {
	w.id("id", f.ID)
	w.madeWithin(f.Period)
	if f.GrantScope == (GrantScope{}) && f.Connection.IsZero() {
		return `SELECT id FROM ` + table + w.paged("id DESC", f.Page)
	}

	var ofEachGrant string
	if f.Connection.IsZero() {
		ofEachGrant = w.newestWith(table, "grant_id", "g.id", f.Page)
	} else {
		connection := w.arg(f.Connection) + "::uuid"
		ofEachGrant = w.newestWith(table, "connection_id", connection, f.Page)
		w.holds("g.id = (SELECT grant_id FROM connections WHERE id = " + connection + ")")
	}
	w.grants(f.GrantScope)
	return `SELECT newest.id FROM grants g, LATERAL (` + ofEachGrant + `) newest` + w.paged("newest.id DESC", f.Page)
}

// madeWithin bounds a log table in time by its ids, which are in order of time.
func (w *where) madeWithin(p Period) {
	if !p.Start.IsZero() {
		w.holds("id >= " + w.arg(id.FirstAt(p.Start)))
	}
	if !p.End.IsZero() {
		w.holds("id < " + w.arg(id.FirstAt(p.End.Add(time.Millisecond))))
	}
}

// newestWith builds a subquery for the newest rows that have a value in a column, enough of them to
// reach the end of page. It uses up the conditions so far, so that later ones are the outer query's.
func (w *where) newestWith(table, column, value string, page Page) string {
	// With = in place of ANY, the planner may walk the whole log in search of a rare value.
	w.holds(column + " = ANY (ARRAY[" + value + "])")
	subquery := `SELECT id FROM ` + table + w.paged(column+" DESC, id DESC", Page{Limit: page.Limit + page.Offset})
	w.conditions = nil
	return subquery
}

// Connections lists connections, newest first.
func (q Queries) Connections(ctx context.Context, scope GrantScope, page Page) ([]Connection, error) {
	var w where
	ids := w.newest("connections", LogFilter{GrantScope: scope, Page: page})
	return many[Connection](ctx, q, `
		SELECT c.id, source_ip, connected_at, last_activity_at, disconnected_at, queries, c.bytes_transferred, error,
			`+underColumns+`
		FROM connections c JOIN grants g ON g.id = c.grant_id
		WHERE c.id = ANY (ARRAY(`+ids+`)) ORDER BY c.id DESC`, w.args...)
}

// Query is a logged statement without its result.
type Query struct {
	ID, ConnectionID id.ID
	ExecutedAt       time.Time
	// DurationMS is nil until the statement's outcome is known.
	DurationMS   *float64
	RowsAffected *int64
	// RowsCaptured counts the rows that QueryResult holds.
	RowsCaptured int
	Text, Error  string
	// Parameters are as the wire had them.
	Parameters []byte
	// Shortened is set when Text or Parameters were too long for a list.
	Shortened bool
	Under
}

// LoggedQueries lists statements, newest first, with at most maxBytes of text and of parameters each.
func (q Queries) LoggedQueries(ctx context.Context, f LogFilter, maxBytes int) ([]Query, error) {
	var w where
	ids := w.newest("queries", f)
	most := strconv.Itoa(maxBytes)
	return many[Query](ctx, q, `
		SELECT q.id, connection_id, executed_at, duration_ms, rows_affected, rows_captured,
			substr(sql_text, 1, `+most+`), error,
			CASE WHEN length(parameters) <= `+most+` THEN parameters END,
			greatest(octet_length(sql_text), length(parameters)) > `+most+`,
			`+underColumns+`
		FROM queries q JOIN grants g ON g.id = q.grant_id
		WHERE q.id = ANY (ARRAY(`+ids+`)) ORDER BY q.id DESC`, w.args...)
}

// LoggedQuery finds a whole statement within a scope.
func (q Queries) LoggedQuery(ctx context.Context, query id.ID, scope GrantScope) (Query, error) {
	found, err := q.LoggedQueries(ctx, LogFilter{ID: query, GrantScope: scope, Page: Page{Limit: 1}}, wholeText)
	if err != nil {
		return Query{}, err
	}
	return first(found, query, "Query")
}

// QueryResult is the rows that were captured for a statement.
func (q Queries) QueryResult(ctx context.Context, query id.ID) ([]byte, error) {
	result, err := value[[]byte](ctx, q, `SELECT result FROM queries WHERE id = $1`, query)
	return result, orMissing(err, "Query")
}
