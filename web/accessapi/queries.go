package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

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
		UID:          id.AsUUID(q.ID),
		ConnectionID: id.AsUUID(q.ConnectionID),
		underJSON:    toUnderJSON(q.Under),
		SQLText:      q.Text,
		Parameters:   q.Values,
		Shortened:    q.Shortened,
		ExecutedAt:   instant(q.ExecutedAt),
		DurationMS:   q.DurationMS,
		RowsAffected: q.RowsAffected,
		RowsCaptured: q.RowsCaptured,
		Error:        reply.OrNull(q.Error),
	}
}

type queryListJSON struct {
	Queries []queryJSON `json:"queries"`
}

func (a api) listQueries(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := query.LogFilter(query.Page())
	if query.Err != nil {
		return query.Err
	}
	queries, err := a.Log.Queries(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return err
	}
	return c.JSON(queryListJSON{Queries: reply.Each(queries, toQueryJSON)})
}

func (a api) getQuery(c *fiber.Ctx) error {
	found, err := a.Log.Query(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toQueryJSON(found))
}
