package accessapi

import (
	"encoding/base64"
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type underJSON struct {
	GrantID    id.AsUUID `json:"grant_id"`
	UserID     id.AsUUID `json:"user_id"`
	DatabaseID id.AsUUID `json:"database_id"`
}

func toUnderJSON(u store.Under) underJSON {
	return underJSON{id.AsUUID(u.GrantID), id.AsUUID(u.UserID), id.AsUUID(u.DatabaseID)}
}

type connectionJSON struct {
	UID id.AsUUID `json:"uid"`
	underJSON
	SourceIP         string   `json:"source_ip"`
	ConnectedAt      instant  `json:"connected_at"`
	LastActivityAt   instant  `json:"last_activity_at"`
	DisconnectedAt   *instant `json:"disconnected_at"`
	Queries          int64    `json:"queries"`
	BytesTransferred int64    `json:"bytes_transferred"`
	Error            *string  `json:"error"`
}

func toConnectionJSON(c store.Connection) connectionJSON {
	return connectionJSON{
		id.AsUUID(c.ID), toUnderJSON(c.Under), c.SourceIP, instant(c.ConnectedAt), instant(c.LastActivityAt), (*instant)(c.DisconnectedAt),
		c.Queries, c.BytesTransferred, reply.OrNull(c.Error),
	}
}

func (a api) listConnections(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	scope, page := query.GrantScope(), query.Page()
	if query.Err != nil {
		return query.Err
	}
	connections, err := a.Log.Connections(c.UserContext(), request.Caller(c), scope, page)
	return answer(c, fiber.StatusOK, struct {
		Connections []connectionJSON `json:"connections"`
	}{reply.Each(connections, toConnectionJSON)}, err)
}

type queryJSON struct {
	UID          id.AsUUID `json:"uid"`
	ConnectionID id.AsUUID `json:"connection_id"`
	underJSON
	SQLText      string               `json:"sql_text"`
	Parameters   *querylog.Parameters `json:"parameters"`
	Shortened    bool                 `json:"shortened"`
	ExecutedAt   instant              `json:"executed_at"`
	DurationMS   *float64             `json:"duration_ms"`
	RowsAffected *int64               `json:"rows_affected"`
	RowsCaptured int                  `json:"rows_captured"`
	Error        *string              `json:"error"`
}

func toQueryJSON(q querylog.Query) queryJSON {
	return queryJSON{
		id.AsUUID(q.ID), id.AsUUID(q.ConnectionID), toUnderJSON(q.Under), q.Text, q.Values, q.Shortened,
		instant(q.ExecutedAt), q.DurationMS, q.RowsAffected, q.RowsCaptured, reply.OrNull(q.Error),
	}
}

func (a api) listQueries(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := query.LogFilter(query.Page())
	if query.Err != nil {
		return query.Err
	}
	queries, err := a.Log.Queries(c.UserContext(), request.Caller(c), filter)
	return answer(c, fiber.StatusOK, struct {
		Queries []queryJSON `json:"queries"`
	}{reply.Each(queries, toQueryJSON)}, err)
}

func (a api) getQuery(c *fiber.Ctx) error {
	found, err := a.Log.Query(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusOK, toQueryJSON(found), err)
}

type rowJSON struct {
	Number    int             `json:"row_number"`
	Data      json.RawMessage `json:"row_data"`
	SizeBytes int             `json:"row_size_bytes"`
}

// rowCursor is sent as JSON in base64.
type rowCursor struct {
	Offset int `json:"offset"`
}

func (a api) listQueryRows(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	page := query.Page()
	if text := c.Query("cursor"); text != "" {
		var cursor rowCursor
		decoded, err := base64.StdEncoding.DecodeString(text)
		if err != nil || json.Unmarshal(decoded, &cursor) != nil || cursor.Offset < 0 {
			return fault.Field("cursor", "cursor must be the next_cursor of an earlier answer.")
		}
		page.Offset = cursor.Offset
	}
	if query.Err != nil {
		return query.Err
	}
	q, rows, err := a.Log.Rows(c.UserContext(), request.Caller(c), request.ID(c), page)
	var next *string
	if end := page.Offset + len(rows); end < q.RowsCaptured {
		cursor, _ := json.Marshal(rowCursor{end})
		next = new(base64.StdEncoding.EncodeToString(cursor))
	}
	return answer(c, fiber.StatusOK, struct {
		Rows       []rowJSON `json:"rows"`
		NextCursor *string   `json:"next_cursor"`
		HasMore    bool      `json:"has_more"`
		TotalRows  int       `json:"total_rows"`
	}{reply.Each(rows, func(r querylog.Row) rowJSON { return rowJSON{r.Number, r.Data, len(r.Data)} }), next, next != nil, q.RowsCaptured}, err)
}
